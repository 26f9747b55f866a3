"""Notices when a source has moved, and keeps each source on its output when it has."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.state cimport MAX_ORDER, TILE, State


cdef extern from "ilrma/watch.h" nogil:
    void add_leak(const State* s, int bins, float** re, float** im, int a, int b, float* leak)
    void add_purity(const State* s, const float* anchor, int tile, float* purity)
    float dot(const float* a, const float* b, int count)
    void combine(float* a, float p, const float* b, float q, int count)


cdef class Watch:
    """While W is right, two outputs correlate in a bin only by chance, and differently each time.
    Once a source has moved, new frames show the same correlation as those half a second before."""

    def __init__(self, Envelopes envelopes, int sources):
        cdef Memory memory = Memory()
        cdef State* s = envelopes.s
        self.memory, self.s, self.bins = memory, s, TILE * envelopes.edges[envelopes.core]
        self.sources, self.pairs = sources, sources * (sources - 1) // 2
        self.newest = memory.rows(self.pairs, 3 * self.bins)
        self.previous = memory.rows(self.pairs, 3 * self.bins)
        self.earlier = memory.rows(self.pairs, 3 * self.bins)
        self.agreement, self.weight = memory.floats(self.pairs), memory.floats(self.pairs)

    cdef void observe(self, float** re, float** im) noexcept nogil:
        """Take the rows' spectra of a frame that W has not yet learned from."""
        cdef int a, b, pair = 0
        for a in range(self.sources):
            for b in range(a + 1, self.sources):
                add_leak(self.s, self.bins, re, im, a, b, self.newest[pair])
                pair += 1

    cdef float leakage(self) noexcept nogil:
        """Once a job: roughly the share of power that leaks steadily, for the worst pair."""
        cdef int pair, bins = self.bins
        cdef float worst = 0
        cdef float* newest
        cdef float* earlier
        for pair in range(self.pairs):
            newest, earlier = self.newest[pair], self.earlier[pair]
            self.agreement[pair] = 0.7 * self.agreement[pair] + dot(newest, earlier, 2 * bins)
            self.weight[pair] = (
                0.7 * self.weight[pair] + dot(newest + 2 * bins, earlier + 2 * bins, bins)
            )
            worst = max(worst, self.agreement[pair] / (self.weight[pair] + bins))
            # The last job's frames overlap this one's, so they wait a turn.
            combine(earlier, 0.8, self.previous[pair], 1, 3 * bins)
            memcpy(self.previous[pair], newest, 3 * bins * sizeof(float))
            memset(newest, 0, 3 * bins * sizeof(float))
        return worst

    cdef void forget(self) noexcept nogil:
        memset(self.previous[0], 0, self.pairs * 3 * self.bins * sizeof(float))
        memset(self.earlier[0], 0, self.pairs * 3 * self.bins * sizeof(float))
        memset(self.agreement, 0, self.pairs * sizeof(float))


cdef class Anchor:
    """An earlier W. A source that has stayed in place still comes out of its old row alone, and
    that settles the order even if another has moved."""

    def __init__(self, Envelopes envelopes):
        self.memory, self.envelopes = Memory(), envelopes
        self.w = self.memory.floats(2 * envelopes.s.mics**2 * envelopes.s.stride)

    cdef void drop(self) noexcept nogil:
        cdef State* s = self.envelopes.s
        memcpy(self.w, s.w, 2 * s.mics * s.mics * s.stride * sizeof(float))
        self.dropped = True

    cdef bint hold(self) noexcept nogil:
        """Exchange two rows if that brings them clearly closer to the anchor, and say so."""
        cdef State* s = self.envelopes.s
        cdef float purity[MAX_ORDER][MAX_ORDER]
        cdef int band, a, b, core = self.envelopes.core
        cdef const int* edges = self.envelopes.edges
        if not self.dropped:
            return False
        memset(purity, 0, sizeof(purity))
        for band in range(core):
            add_purity(s, self.w, edges[band], &purity[0][0])
            add_purity(s, self.w, (edges[band] + edges[band + 1]) // 2, &purity[0][0])
        for a in range(s.mics):
            for b in range(a + 1, s.mics):
                if purity[a][b] + purity[b][a] > 1.1 * (purity[a][a] + purity[b][b]):
                    self.envelopes.exchange(0, self.envelopes.bands, a, b)
                    return True
        return False
