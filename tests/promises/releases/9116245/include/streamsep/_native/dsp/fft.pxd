from streamsep._native.dsp.memory cimport Memory


cdef class Fft:
    cdef readonly int size
    cdef readonly int bins  # size / 2 + 1
    cdef Memory memory
    cdef void* plan
    cdef void forward(self, const float* samples, float* re, float* im) noexcept nogil
    cdef void inverse(self, const float* re, const float* im, float* samples) noexcept nogil


cpdef int fft_size(int least) noexcept
