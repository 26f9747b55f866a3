from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.state cimport State


cdef class Watch:
    cdef Memory memory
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


cdef class Anchor:
    cdef Memory memory
    cdef Envelopes envelopes
    cdef float* w
    cdef bint dropped

    cdef void drop(self) noexcept nogil
    cdef bint hold(self) noexcept nogil
