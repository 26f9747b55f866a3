from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory


cdef class Directions:
    cdef Memory memory
    cdef CoreTuning tuning
    cdef State* s
    cdef Fft fft
    cdef int tiles  # the first so many are looked at
    cdef int reach  # the longest delay, in steps of the correlation
    cdef float** found  # a set of phasors for each tile,
    cdef float** expected  # and the set that the delays alone would give
    cdef float* re
    cdef float* im
    cdef float* correlation

    cdef void locate(self) noexcept nogil
    cdef void match(self, int first, int end, float* affinity) noexcept nogil
    cdef int best_delay(self, int row, int mic) noexcept nogil
    cdef void expect(self, int row, int mic, int delay) noexcept nogil
