from streamsep._native.dsp.memory cimport Memory


cdef class PitchFollower:
    cdef Memory memory
    cdef void* state
    cdef int* cells
    cdef readonly int count  # of the bases that it speaks for
    cdef float* support  # for each, from 0 to 1: how surely its instrument plays its note

    cdef void follow(self, float** re, float** im, int channels, float rate) noexcept nogil
    cdef void reset(self) noexcept nogil
