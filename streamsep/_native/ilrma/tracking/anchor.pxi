"""An earlier W. A source that has stayed in place still comes out of its old row alone, and that
settles the order even if another has moved."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Envelopes, State
from streamsep._native.ilrma.estimate cimport MAX_ORDER


cdef extern from "ilrma/tracking/anchor.h" nogil:
    void add_purity(const State* s, const float* anchor, int tile, float* purity)


cdef class Anchor:
    def __init__(self, Envelopes envelopes, double margin):
        self.memory, self.envelopes, self.margin = Memory(), envelopes, margin
        self.w = self.memory.floats(2 * envelopes.s.mics**2 * envelopes.s.stride)

    cdef void save(self) noexcept nogil:
        cdef State* s = self.envelopes.s
        memcpy(self.w, s.w, 2 * s.mics * s.mics * s.stride * sizeof(float))
        self.saved = True

    cdef void discard(self) noexcept nogil:
        self.saved = False

    cdef Rows crossed_rows(self) noexcept nogil:
        """Two rows that would be clearly closer to the anchor in each other's place."""
        cdef State* s = self.envelopes.s
        cdef float purity[MAX_ORDER][MAX_ORDER]
        cdef int band, a, b
        cdef const int* edges = self.envelopes.edges
        if not self.saved:
            return Rows(NOBODY, NOBODY)
        memset(purity, 0, sizeof(purity))
        for band in range(self.envelopes.low_bands):
            add_purity(s, self.w, edges[band], &purity[0][0])
            add_purity(s, self.w, (edges[band] + edges[band + 1]) // 2, &purity[0][0])
        for a in range(s.mics):
            for b in range(a + 1, s.mics):
                if purity[a][b] + purity[b][a] > self.margin * (purity[a][a] + purity[b][b]):
                    return Rows(a, b)
        return Rows(NOBODY, NOBODY)
