"""A real FFT that allocates nothing, scaled as numpy.fft.rfft and irfft are."""

from streamsep._native.dsp.memory cimport Memory, floats_of

import numpy as np


cdef extern from "dsp/fft.h" nogil:
    enum:
        TILE

    ctypedef struct Split:
        float* re
        float* im

    ctypedef struct FftPlan:
        int half
        int* place
        Split first_twiddle
        int passes
        int* radix
        Split* twiddle
        Split untangle, work, spare

    void fft_forward(const FftPlan* plan, const float* x, const float* window, float* re, float* im)
    void fft_inverse(const FftPlan* plan, const float* re, const float* im, float* x, int first)


cpdef int fft_size(int least) noexcept:
    """The smallest size from `least` on that Fft takes: 32 times powers of 2, 3 and 5."""
    cdef int size = max(32, (least + 31) // 32 * 32)
    while radices(size // 2) is None:
        size += 32
    return size


cdef list radices(int half):
    """Of the passes down the columns. The largest comes first, where it needs no twiddles."""
    cdef list found = []
    cdef int rows = half // TILE
    for radix in (6, 8, 4, 2, 3, 5):
        while rows % radix == 0 and (radix, rows & -rows) != (8, 16):  # 4 4 is faster than 8 2
            found.append(radix)
            rows //= radix
    return sorted(found, reverse=True) if rows == 1 else None


cdef Split circle(Memory memory, turns, double radius=1) except *:
    cdef Split points
    points.re = memory.copy(radius * np.cos(2 * np.pi * turns))
    points.im = memory.copy(-radius * np.sin(2 * np.pi * turns))
    return points


cdef class Fft:
    """One thread at a time may use an instance, since it holds its work space."""

    def __init__(self, int size):
        if size != fft_size(size):
            raise ValueError(f"no FFT of {size} points; the next size is {fft_size(size)}")
        self.size, self.bins, self.memory = size, size // 2 + 1, Memory()
        cdef FftPlan* plan = <FftPlan*>self.memory.zeros(sizeof(FftPlan))
        self.plan = plan
        plan.half = size // 2
        rows = np.zeros(1, int)  # in digit-reversed order
        for radix in radices(plan.half):
            turns = np.outer(np.arange(len(rows)), np.arange(1, radix)) / (len(rows) * radix)
            plan.radix[plan.passes], plan.twiddle[plan.passes] = radix, circle(self.memory, turns)
            plan.passes += 1
            rows = np.add.outer(rows, len(rows) * np.arange(radix)).ravel()
        plan.place = self.memory.ints(len(rows) + TILE)
        for number, row in enumerate([*rows, *[len(rows)] * TILE]):
            plan.place[number] = row * TILE
        turns = np.outer(np.arange(1, TILE), np.arange(len(rows))) / plan.half
        plan.first_twiddle = circle(self.memory, turns)
        plan.untangle = circle(self.memory, np.arange(size // 4) / size + 0.25, 0.5)
        # The offsets keep the four arrays out of each other's cache sets.
        cdef float** work = self.memory.rows(4, plan.half + 80)
        plan.work, plan.spare = Split(work[0], work[1]), Split(work[2], work[3])

    cdef void forward(self, const float* samples, float* re, float* im) noexcept nogil:
        fft_forward(<FftPlan*>self.plan, samples, NULL, re, im)

    cdef void inverse(self, const float* re, const float* im, float* samples) noexcept nogil:
        fft_inverse(<FftPlan*>self.plan, re, im, samples, 0)

    def rfft(self, samples):
        samples = np.ascontiguousarray(samples, np.float32)
        parts = np.empty((2, self.bins), np.float32)
        cdef float* re = floats_of(parts, 2 * self.bins)
        self.forward(floats_of(samples, self.size), re, re + self.bins)
        return parts[0] + 1j * parts[1]

    def irfft(self, spectrum):
        parts = np.array([spectrum.real, spectrum.imag], np.float32)
        samples = np.empty(self.size, np.float32)
        cdef float* re = floats_of(parts, 2 * self.bins)
        self.inverse(re, re + self.bins, floats_of(samples, self.size))
        return samples
