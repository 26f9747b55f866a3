"""Notices when a source has moved or arrived."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Envelopes, State
from streamsep._native.ilrma.estimate cimport TILE
from streamsep._native.ilrma.vectors cimport combine, dot


cdef extern from "ilrma/tracking/leaks.h" nogil:
    void add_leak(const State* s, int bins, float** re, float** im, int a, int b, float* leak)


cdef class LeakDetector:
    """While W is right, two outputs correlate in a bin only by chance, and differently each time.
    Once a source has moved, new frames show the same correlation as those half a second before."""

    def __init__(self, Envelopes envelopes, int sources, tuning):
        cdef Memory memory = Memory()
        self.memory, self.tuning, self.s = memory, tuning, envelopes.s
        self.bins = TILE * envelopes.edges[envelopes.low_bands]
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
        cdef double keep = self.tuning.agreement_keep
        cdef float worst = 0
        cdef float* newest
        cdef float* earlier
        for pair in range(self.pairs):
            newest, earlier = self.newest[pair], self.earlier[pair]
            self.agreement[pair] = keep * self.agreement[pair] + dot(newest, earlier, 2 * bins)
            self.weight[pair] = (
                keep * self.weight[pair] + dot(newest + 2 * bins, earlier + 2 * bins, bins)
            )
            worst = max(worst, self.agreement[pair] / (self.weight[pair] + bins))
            # The last job's frames overlap this one's, so they wait a turn.
            combine(earlier, self.tuning.leak_keep, self.previous[pair], 1, 3 * bins)
            memcpy(self.previous[pair], newest, 3 * bins * sizeof(float))
            memset(newest, 0, 3 * bins * sizeof(float))
        return worst

    cdef void forget(self) noexcept nogil:
        memset(self.previous[0], 0, self.pairs * 3 * self.bins * sizeof(float))
        memset(self.earlier[0], 0, self.pairs * 3 * self.bins * sizeof(float))
        memset(self.agreement, 0, self.pairs * sizeof(float))
