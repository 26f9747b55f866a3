"""A real FFT that allocates nothing, scaled as numpy.fft.rfft and irfft are."""

from streamsep._native.dsp.memory cimport Memory, floats_of

import numpy as np


cdef extern from "dsp/fft.h" nogil:
    ctypedef struct Split:
        float* re
        float* im

    ctypedef struct FftPlan:
        int half
        int passes
        int* radix
        Split* twiddle
        Split untangle
        Split* work

    void fft_forward(const FftPlan* plan, const float* samples, float* re, float* im)
    void fft_inverse(const FftPlan* plan, const float* re, const float* im, float* samples)


cpdef int fft_size(int least) noexcept:
    """The smallest size from `least` on that Fft takes: 32 times powers of 2, 3 and 5."""
    cdef int size = max(32, (least + 31) // 32 * 32)
    while radices(size // 2) is None:
        size += 32
    return size


cdef list radices(int length):
    cdef list found = [2, 2, 2]
    length //= 8
    for radix in (4, 2, 3, 5):
        while length % radix == 0:
            found.append(radix)
            length //= radix
    return found if length == 1 else None


cdef Split unit_circle(Memory memory, turns) except *:
    cdef Split points
    points.re = memory.copy(np.cos(2 * np.pi * turns))
    points.im = memory.copy(-np.sin(2 * np.pi * turns))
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
        stride = 1
        for radix in radices(plan.half):
            length = plan.half // stride
            turns = np.outer(np.arange(length // radix), np.arange(1, radix)) / length
            plan.radix[plan.passes] = radix
            plan.twiddle[plan.passes] = unit_circle(
                self.memory, turns.repeat(stride if plan.passes < 3 else 1)
            )
            plan.passes += 1
            stride *= radix
        plan.untangle = unit_circle(self.memory, np.arange(plan.half) / size)
        # The offsets keep the four arrays out of each other's cache sets.
        cdef float** work = self.memory.rows(4, plan.half + 80)
        plan.work[0].re, plan.work[0].im = work[0], work[1]
        plan.work[1].re, plan.work[1].im = work[2], work[3]

    cdef void forward(self, const float* samples, float* re, float* im) noexcept nogil:
        fft_forward(<FftPlan*>self.plan, samples, re, im)

    cdef void inverse(self, const float* re, const float* im, float* samples) noexcept nogil:
        fft_inverse(<FftPlan*>self.plan, re, im, samples)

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
