"""Whether what has been learned is likely to be better than the microphone.

Filters need the phase between the microphones to stay as it was learned. So each job's phases are
compared with those of half a second before. Their agreement, the link, is zero for a microphone
that hears something else, and nearly so for one that is far too late, whose phase turns through a
whole circle within a tile. A clock that drifts turns all phases at a steady rate.
"""

from libc.math cimport fabs
from libc.string cimport memset

from streamsep._native.dsp.fft cimport Fft, fft_size
from streamsep._native.dsp.memory cimport Memory

import numpy as np


cdef extern from "ilrma/tracking/trust.h" nogil:
    void add_phasors(
        const float* a_re, const float* a_im, const float* b_re, const float* b_im, int tiles,
        float* re, float* im,
    )


cdef class Trust:
    """In each job: observe() every frame that is kept, then finish_job()."""

    def __init__(self, int mics, int tiles, double tile_hz, int batch, double job_s, tuning):
        cdef Memory memory = Memory()
        self.memory, self.tuning, self.fft = memory, tuning, Fft(fft_size(8 * tiles))
        self.mics, self.tiles, self.tile_hz = mics, tiles, tile_hz
        self.batch, self.job_s = batch, job_s
        self.phasors = memory.rows((APART + 1) * mics * 2, tiles)
        self.turns = memory.rows(mics * 2, self.fft.bins)
        self.correlation = memory.floats(self.fft.size)
        # Roughly by octave, since a source may have no highs. Hum and rumble are left out.
        hertz = tile_hz * np.arange(tiles)
        weights = (hertz > 100) / (hertz + 1000)
        self.weights = memory.copy(weights / weights.sum())

    cdef void restart(self) noexcept nogil:
        cdef int row
        self.compared_s = 0
        memset(self.frames, 0, sizeof(self.frames))
        for row in range((APART + 1) * self.mics * 2):
            memset(self.phasors[row], 0, self.tiles * sizeof(float))

    cdef float** phasors_of(self, int job, int mic) noexcept nogil:
        return self.phasors + 2 * (job * self.mics + mic)

    cdef void observe(self, float** re, float** im, int reference) noexcept nogil:
        """Take the microphones' spectra of a frame."""
        cdef int mic
        cdef float** sums
        self.frames[self.newest] += 1
        for mic in range(self.mics):
            sums = self.phasors_of(self.newest, mic)
            add_phasors(
                re[reference], im[reference], re[mic], im[mic], self.tiles, sums[0], sums[1]
            )

    cdef void finish_job(self) noexcept nogil:
        cdef int mic, part, oldest = (self.newest + 1) % (APART + 1)
        cdef int pairs = self.frames[self.newest] * self.frames[oldest]
        cdef double heard_s = self.job_s * pairs / (self.batch * self.batch)
        self.compared_s += heard_s
        for mic in range(self.mics):
            if pairs:
                self.compare(mic, oldest, heard_s)
                self.drift_ppm[mic] = self.measure_drift(mic)
            for part in range(2):
                memset(self.phasors_of(oldest, mic)[part], 0, self.tiles * sizeof(float))
        self.newest, self.frames[oldest] = oldest, 0

    cdef void compare(self, int mic, int earlier, double heard_s) noexcept nogil:
        cdef float** new = self.phasors_of(self.newest, mic)
        cdef float** old = self.phasors_of(earlier, mic)
        cdef float** turn = self.turns + 2 * mic
        cdef float scale = 1.0 / (self.frames[self.newest] * self.frames[earlier])
        cdef float step = heard_s / min(self.compared_s, self.tuning.drift_s)
        cdef float re, im, link = 0
        cdef int tile
        for tile in range(self.tiles):
            re = scale * (new[0][tile] * old[0][tile] + new[1][tile] * old[1][tile])
            im = scale * (new[1][tile] * old[0][tile] - new[0][tile] * old[1][tile])
            link += self.weights[tile] * re
            turn[0][tile] += step * (re - turn[0][tile])
            turn[1][tile] += step * (im - turn[1][tile])
        step = heard_s / min(self.compared_s, self.tuning.link_s)
        self.link[mic] += step * (link - self.link[mic])

    cdef double measure_drift(self, int mic) noexcept nogil:
        """From the delay that best explains the turns. Sources that alternate give lesser peaks
        to either side, and so do not move it."""
        cdef const float* match = self.correlation
        cdef int i, best = 0, size = self.fft.size
        cdef double before, after, lag
        self.fft.inverse(self.turns[2 * mic], self.turns[2 * mic + 1], self.correlation)
        for i in range(size):
            if match[i] > match[best]:
                best = i
        before, after = match[(best + size - 1) % size], match[(best + 1) % size]
        lag = best if best < size // 2 else best - size
        lag += (after - before) / (4 * match[best] - 2 * (before + after) + 1e-30)
        return 1e6 * lag / (size * self.tile_hz) / (APART * self.job_s)

    cdef double value(self, double held_s, int reference) noexcept nogil:
        """From 0 to 1, by the sound in the history and the best of the other microphones. A drift
        counts only after some time, since one change of talker can look like it."""
        cdef const TrackingTuning* tuning = &self.tuning
        cdef double best = self.compared_s == 0, linked, drifting
        cdef double known = rise(self.compared_s, tuning.link_s / 3, tuning.link_s)
        cdef int mic
        for mic in range(self.mics):
            if mic != reference:
                linked = rise(self.link[mic], tuning.least_link, tuning.sure_link)
                drifting = rise(fabs(self.drift_ppm[mic]), tuning.harmless_ppm, tuning.harmful_ppm)
                best = max(best, linked * (1 - known * drifting))
        return best * rise(held_s, tuning.untrusted_s, tuning.trusted_s)


cdef inline double rise(double value, double zero_at, double one_at) noexcept nogil:
    return max(0, min((value - zero_at) / (one_at - zero_at), 1))
