"""ILRMA for two ears, with a guide in place of the NMF (as in IDLMA: Makishima and others, 2019).

The guide gives the variances of two sources: what it keeps, and the rest. So no frame needs a
second look, the covariances are fading means, and the rows' order is never in doubt. With two
microphones one pairwise update finds the best W.

A quick recollection runs beside the slow one. When it foretells the guide's output clearly better,
something has moved, and it takes the slow one's place.
"""

from libc.math cimport sqrtf
from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Framer
from streamsep._native.ilrma.core cimport RUMBLE_BINS, Model, State, Work
from streamsep._native.ilrma.estimate cimport TILE, Estimate
from streamsep._native.ilrma.vectors cimport combine, dot


cdef extern from "ilrma/guided.h" nogil:
    ctypedef struct Spectra:
        float** re
        float** im

    void weigh_by_guide(const State* s, Work* work, int tile, Spectra kept, const float* scale)
    void weigh_evenly(const State* s, Work* work)
    void limit_response(const State* s, float* response)
    float missed_power(
        const State* s, const float* response, Spectra kept, const float* scale, int bins
    )


cdef class GuidedIlrma:
    """A job brings `batch` frames, a quarter of the window apart."""

    def __init__(self, double rate, window, int batch, tuning):
        cdef Memory memory = Memory()
        self.memory, self.framer = memory, Framer(window, len(window) // 4)
        self.length, self.job_s = self.framer.length(batch), batch * self.framer.hop / rate
        cdef double bin_hz = rate / len(window)
        cdef int bins = min(self.framer.bins, round(tuning["guided_top_hz"] / bin_hz))
        bins, self.judged = bins // TILE * TILE, round(tuning["judged_hz"] / bin_hz / TILE) * TILE
        self.hiss, self.quick_memory_s = tuning["guided_hiss"], tuning["quick_memory_s"]
        self.takeover_miss, self.verdict_s = tuning["takeover_miss"], tuning["verdict_s"]
        self.model = Model(2, 1, bins, batch, 0)
        self.model.s.frames = batch
        self.heard, self.kept = memory.rows(2, self.length), memory.rows(2, self.length)
        self.re = memory.rows(4 * batch, self.framer.bins)
        self.im = memory.rows(4 * batch, self.framer.bins)
        self.scale, self.fresh = memory.floats(batch), memory.floats(16 * bins)
        self.slow = Recollection(memory.floats(12 * bins), memory.floats(8 * bins), 0, 0)
        self.quick = Recollection(memory.floats(12 * bins), memory.floats(8 * bins), 0, 0)
        plain = self.slow.covariances + 8 * bins
        self.estimate = Estimate(2, 1, RUMBLE_BINS, bins, plain, self.slow.response, NULL)

    cdef void restart(self) noexcept nogil:
        self.slow.age_s = self.quick.age_s = self.slow.missed = self.quick.missed = 0
        memset(self.slow.covariances, 0, 12 * self.estimate.bins * sizeof(float))
        memset(self.quick.covariances, 0, 12 * self.estimate.bins * sizeof(float))

    cdef bint update(self, float memory_s, bint follow) noexcept nogil:
        """One job. False if it was silent."""
        cdef int bins = self.estimate.bins
        if not self.take_frames():
            return False
        self.measure()
        self.absorb(&self.slow, memory_s)
        self.absorb(&self.quick, self.quick_memory_s)
        if follow and self.quick.missed < self.takeover_miss * self.slow.missed:
            memcpy(self.slow.covariances, self.quick.covariances, 12 * bins * sizeof(float))
            self.slow.age_s, self.slow.missed = self.quick.age_s, self.quick.missed
        self.solve(&self.quick)
        self.solve(&self.slow)
        return True

    cdef bint take_frames(self) noexcept nogil:
        """Frames enter the model at about one level, so that loud ones do not outweigh the rest."""
        cdef int t, row, frames = self.model.s.frames, bins = self.estimate.bins
        cdef int other = 2 * frames
        cdef float mean = 0
        memset(self.scale, 0, frames * sizeof(float))
        for row in range(2 * frames):
            t = row // 2
            self.framer.analyse(self.heard[row % 2], t, self.re[row], self.im[row])
            self.framer.analyse(self.kept[row % 2], t, self.re[other + row], self.im[other + row])
            memset(self.re[row], 0, RUMBLE_BINS * sizeof(float))
            memset(self.im[row], 0, RUMBLE_BINS * sizeof(float))
            self.scale[t] += dot(self.re[row], self.re[row], bins) / bins
            self.scale[t] += dot(self.im[row], self.im[row], bins) / bins
        for t in range(frames):
            mean += self.scale[t] / frames
        if mean < 1e-16:
            return False
        self.level += (mean - self.level) * self.job_s / (self.quick.age_s + self.job_s)
        for t in range(frames):
            self.scale[t] = 1 / sqrtf(self.scale[t] + self.level)
            for row in range(2 * t, 2 * t + 2):
                self.model.put_frame(t, row % 2, self.re[row], self.im[row], self.scale[t])
        return True

    cdef void measure(self) noexcept nogil:
        cdef State* s = &self.model.s
        cdef Spectra kept = Spectra(self.re + 2 * s.frames, self.im + 2 * s.frames)
        cdef float* plain = self.fresh + 8 * s.stride
        cdef int tile
        cdef size_t f
        for tile in range(s.tiles):
            weigh_by_guide(s, self.model.work, tile, kept, self.scale)
            self.model.measure(self.model.work, tile, self.fresh)
        weigh_evenly(s, self.model.work)
        for tile in range(s.tiles):
            self.model.measure(self.model.work, tile, plain)
        for f in range(s.stride):
            plain[f] += self.hiss
            plain[3 * s.stride + f] += self.hiss

    cdef void absorb(self, Recollection* into, float longest_s) noexcept nogil:
        """Judge it by the new frames, then add them."""
        cdef State* s = &self.model.s
        cdef Spectra kept = Spectra(self.re + 2 * s.frames, self.im + 2 * s.frames)
        if into.age_s:
            into.missed *= 1 - self.job_s / (self.verdict_s + self.job_s)
            into.missed += missed_power(s, into.response, kept, self.scale, self.judged)
        into.age_s = min(into.age_s + self.job_s, longest_s)
        cdef float share = min(1, self.job_s / into.age_s)
        combine(into.covariances, 1 - share, self.fresh, share, 12 * s.stride)

    cdef void solve(self, Recollection* recollection) noexcept nogil:
        cdef State* s = &self.model.s
        cdef int tile, ear, frames = s.frames
        self.model.restart()
        s.frames = frames
        for tile in range(s.tiles):
            self.model.load_covariances(self.model.work, tile, recollection.covariances)
            self.model.project_pairs(self.model.work, tile)
            self.model.project_back(tile, False)
        for ear in range(2):
            self.model.response(0, ear, recollection.response + 4 * ear * s.stride)
        limit_response(s, recollection.response)
