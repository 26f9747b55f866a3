"""Cepstral-distance NMF (Higuchi and Kameoka) on a sliding window."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.cepstral cimport Timbre
from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.nodes.ensemble cimport Ensemble, copy_bases


cdef extern from "nodes/cepstral_nmf.h" nogil:
    ctypedef struct Refit:
        Bases w, x
        float* h
        float* above
        float* below
        float* model
        float* ratio

    void gather(const Refit* job)
    void copy_normalised(Bases to, Bases source)
    bint normalise_window(Bases x, float* h, int count)


cdef class CepstralNmf(Ensemble):
    """The callback fits each frame to the present bases. The learner refits the bases to the last
    seconds, starting each time from the taught ones, so that no mistake outlasts the window."""

    # The callback's. The window is a ring, since the order of its frames does not matter.
    cdef int every, skipped, frames, newest
    cdef float* heard  # frames by bins
    cdef float* found  # frames by bases
    cdef const double* timbre
    cdef const double* anchor
    cdef const double* freeze

    # The learner's.
    cdef Refit job
    cdef Timbre cepstra
    cdef Bases taught, spare
    cdef float* centroids
    cdef float weight, hold
    cdef int steps

    def __init__(self, setup, Stft stft, dictionary, Timbre cepstra, centroids, int steps):
        super().__init__(setup, stft, dictionary)
        cdef int count = self.bases.count, bins = self.bases.bins, hop = stft.hop
        self.every = max(1, stft.window // (2 * hop))  # closer frames say little more
        self.frames = max(1, round(setup["history_s"] * self.rate / (self.every * hop)))
        # Whole hops, so that the bases change between two frames' fits.
        self.period = self.delay = hop * max(1, round(setup["update_s"] * self.rate / hop))
        self.heard = self.memory.floats(self.frames * bins)
        self.found = self.memory.floats(self.frames * count)
        self.timbre, self.anchor = self.param("timbre"), self.param("anchor")
        self.freeze = self.param("freeze")

        self.cepstra, self.centroids, self.steps = cepstra, self.memory.copy(centroids), steps
        self.taught = copy_bases(self, dictionary.in_band(), bins)
        self.spare = copy_bases(self, dictionary.bases, bins)
        self.job.w = copy_bases(self, dictionary.in_band(), bins)
        self.job.x = Bases(self.memory.floats(self.frames * bins), self.frames, bins, bins)
        self.job.h = self.memory.floats(self.frames * count)
        self.job.above, self.job.below = self.memory.floats(count * bins), self.memory.floats(count)
        self.job.model, self.job.ratio = self.memory.floats(bins), self.memory.floats(bins)

    cdef void adapt(self) noexcept nogil:
        """Keep the frame for the learner."""
        cdef int i, count = self.bases.count, bins = self.bases.bins
        self.skipped = (self.skipped + 1) % self.every
        if self.skipped:
            return
        self.newest = (self.newest + 1) % self.frames
        for i in range(bins):
            self.heard[self.newest * bins + i] = self.level * self.magnitude[i]
        for i in range(count):
            self.found[self.newest * count + i] = self.level * self.activations[i]

    cdef bint submit(self) noexcept nogil:
        if self.freeze[0]:
            return False
        cdef int count = self.bases.count, bins = self.bases.bins
        memcpy(self.job.x.rows, self.heard, self.frames * bins * sizeof(float))
        memcpy(self.job.h, self.found, self.frames * count * sizeof(float))
        cdef float even = <float>self.frames * bins / count  # a basis' share of the window
        self.weight, self.hold = self.timbre[0] * even, self.anchor[0] * even
        return True

    cdef void learn(self) noexcept nogil:
        copy_normalised(self.job.w, self.taught)
        if normalise_window(self.job.x, self.job.h, self.taught.count):
            for _ in range(self.steps):
                gather(&self.job)
                self.cepstra.update(
                    self.job.w, self.job.above, self.job.below, self.centroids, self.weight,
                    self.taught, self.hold,
                )
                copy_normalised(self.job.w, self.job.w)
        copy_normalised(self.spare, self.job.w)

    cdef void adopt(self) noexcept nogil:
        self.bases, self.spare = self.spare, self.bases

    cdef void reset(self) noexcept nogil:
        Ensemble.reset(self)
        memset(self.heard, 0, self.frames * self.bases.bins * sizeof(float))
        memset(self.found, 0, self.frames * self.bases.count * sizeof(float))
