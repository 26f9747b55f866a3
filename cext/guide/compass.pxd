from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Stft


cdef enum:
    DIRECTIONS = 37  # five degrees apart, from the left


cdef class Compass:
    cdef int count  # of talkers,
    cdef float[DIRECTIONS] talkers  # and their degrees, from left to right

    cdef void listen(self) noexcept nogil
    cdef void reset(self) noexcept nogil

    cdef Memory memory
    cdef Stft stft
    cdef int first, end  # bins
    cdef float hop_s, age_s
    cdef float** waves  # for each bin, [re, im][direction]: the phase between the ears
    cdef float* lately  # each bin's power
    cdef float[DIRECTIONS] votes  # a fading mean
    cdef void find_talkers(self) noexcept nogil
