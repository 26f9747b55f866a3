from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport State


cdef class LeakDetector:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef State* s
    cdef int sources, bins, pairs
    cdef float** newest  # for each pair of rows: the leak in this job's frames,
    cdef float** previous  # in the last job's,
    cdef float** earlier  # and a fading sum of those before
    cdef float* agreement
    cdef float* weight

    cdef void observe(self, float** re, float** im) noexcept nogil
    cdef float leakage(self) noexcept nogil
    cdef void forget(self) noexcept nogil
