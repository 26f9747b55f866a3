from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.estimate cimport Estimate


cdef class Fit:
    cdef Memory memory
    cdef Fft fft
    cdef void* problem
    cdef readonly int mics, taps, lookahead
    cdef float* spectra
    cdef float* samples
    cdef float* padded_taps  # with zeros to the length of the FFT
    cdef float* residual
    cdef float* direction
    cdef float* product

    cdef void refer_to(self, int reference) noexcept nogil
    cdef void pass_through(self, float* h, int output) noexcept nogil
    cdef void weigh_bins(self, const Estimate* e) noexcept nogil
    cdef void pose(self, const Estimate* e) noexcept nogil
    cdef void improve(self, const Estimate* e, int output, float* h, int steps) noexcept nogil
    cdef void apply(self, const float* matrices, const float* h, float* result) noexcept nogil
    cdef void to_taps(self, const float* spectra, float* h) noexcept nogil
