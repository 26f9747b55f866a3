from libc.stdint cimport int64_t

from streamsep._native.dsp.memory cimport Memory


cdef class Ring:
    cdef readonly int channels, capacity
    cdef Memory memory
    cdef float* samples  # capacity by channels
    cdef int64_t written, released, lost  # frames since the beginning

    cdef void get(self, float* y, int frames) noexcept nogil
    cdef bint put(self, const float* x, int frames) noexcept nogil
    cdef const float* frame(self, int64_t number) noexcept nogil
