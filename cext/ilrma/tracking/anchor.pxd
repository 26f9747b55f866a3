from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Envelopes


cdef class Anchor:
    cdef Memory memory
    cdef Envelopes envelopes
    cdef double margin
    cdef float* w
    cdef bint saved

    cdef void save(self) noexcept nogil
    cdef void discard(self) noexcept nogil
    cdef Rows crossed_rows(self) noexcept nogil
