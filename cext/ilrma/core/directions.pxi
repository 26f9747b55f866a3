"""Each row's time differences between the microphones.

The direct sound of a source has one delay to each microphone at all frequencies. A few frames show
it, long before they show which bins rise and fall together, and it holds where phases wrap.
"""

from libc.math cimport M_PI, cos, sin
from libc.string cimport memset

from streamsep._native.dsp.fft cimport Fft, fft_size
from streamsep._native.dsp.memory cimport Memory


cdef extern from "ilrma/core/directions.h" nogil:
    void pool_phasors(const State* s, int tile, float* pooled)
    void match_tile(
        const State* s, int tile, const float* expected, float part, float blur, float* total
    )


cdef class Directions:
    def __init__(self, Model model, int tiles, double tile_hz, tuning):
        cdef Memory memory = Memory()
        self.memory, self.s, self.tiles, self.tuning = memory, &model.s, tiles, tuning
        self.fft = Fft(fft_size(max(2 * tiles, round(1e6 / self.tuning.delay_step_us / tile_hz))))
        reach = self.tuning.longest_delay_ms / 1000 * tile_hz
        self.reach = int(min(reach, 0.4) * self.fft.size)
        self.found = memory.rows(tiles, 2 * model.s.mics**2)
        self.expected = memory.rows(tiles, 2 * model.s.mics**2)
        self.re, self.im = memory.floats(self.fft.bins + TILE), memory.floats(self.fft.bins + TILE)
        self.correlation = memory.floats(self.fft.size)

    cdef void locate(self) noexcept nogil:
        """From W as it is, renew the expected phasors."""
        cdef int tile, row, mic
        for tile in range(self.tiles):
            pool_phasors(self.s, tile, self.found[tile])
        for row in range(self.s.mics):
            for mic in range(self.s.mics):
                if mic != self.s.reference:
                    self.expect(row, mic, self.best_delay(row, mic))

    cdef void match(self, int first, int end, float* affinity) noexcept nogil:
        """How well each row's phases fit each place, [row][place], in a few of these tiles."""
        cdef int tile, i, count = min(end - first, 4)
        cdef float blur = self.tuning.direction_blur
        memset(affinity, 0, MAX_ORDER * MAX_ORDER * sizeof(float))
        for i in range(count):
            tile = first + i * (end - first) // count
            match_tile(self.s, tile, self.expected[tile], 1.0 / count, blur, affinity)

    cdef int best_delay(self, int row, int mic) noexcept nogil:
        """The peak of the row's cross-correlation. Part of the other rows' is taken off, or rows
        that are still mixed up would all find the clearest source."""
        cdef int tile, n, lag, best = 0, mics = self.s.mics, size = self.fft.size
        cdef float peak, here, weight, against = -self.tuning.rivalry / (mics - 1)
        for tile in range(self.tiles):
            self.re[tile] = self.im[tile] = 0
            for n in range(mics):
                weight = 1 if n == row else against
                self.re[tile] += weight * self.found[tile][2 * (n * mics + mic)]
                self.im[tile] += weight * self.found[tile][2 * (n * mics + mic) + 1]
        self.fft.inverse(self.re, self.im, self.correlation)
        peak = self.correlation[0]
        for lag in range(-self.reach, self.reach + 1):
            here = self.correlation[lag if lag >= 0 else size + lag]
            if here > peak:
                best, peak = lag, here
        return best

    cdef void expect(self, int row, int mic, int delay) noexcept nogil:
        cdef int tile, at = 2 * (row * self.s.mics + mic)
        cdef double turn = -2 * M_PI * delay / self.fft.size
        cdef double re = 1, im = 0, turn_re = cos(turn), turn_im = sin(turn)
        for tile in range(self.tiles):
            self.expected[tile][at], self.expected[tile][at + 1] = re, im
            re, im = re * turn_re - im * turn_im, re * turn_im + im * turn_re
