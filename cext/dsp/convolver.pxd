from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory


ctypedef struct Filters:
    float** spectra  # a row for each output
    float* sums  # for this hop and the next few
    int age  # hops for which the sums have been kept up, counted as far as it matters


cdef class Partitioner:
    cdef Fft fft
    cdef int tiles, terms
    cdef float* samples
    cdef float* re
    cdef float* im
    cdef void spread(self, const float* samples, float* spectra, int term) noexcept nogil


cdef class Convolver:
    cdef readonly int inputs, outputs, hop, partitions
    cdef Memory memory
    cdef Partitioner running, preparing  # one for each thread
    cdef float** recent
    cdef void* ring
    cdef Filters fading, current, spare
    cdef int fade, fade_left  # in samples

    cdef void prepare(self, int output, int input, const float* taps, int count) noexcept nogil
    cdef void switch(self, bint gently) noexcept nogil
    cdef void step(self, float** x, float** y) noexcept nogil
    cdef void multiply(self, Filters* filters) noexcept nogil
    cdef const float* convolved(self, const Filters* filters, int output) noexcept nogil
    cdef void reset(self) noexcept nogil
