from libc.stdint cimport int64_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.model cimport Model


cdef enum:
    NOBODY = -1


cdef class History:
    cdef Memory memory
    cdef Model model
    cdef Envelopes envelopes
    cdef int sources  # the first rows, which have outputs
    cdef int64_t* born  # the number of the frame in each place
    cdef int* order  # places, newest first
    cdef int* fate

    cdef int append(self, int64_t number) noexcept nogil
    cdef void sort(self) noexcept nogil
    cdef int owner(self, int t, float lead) noexcept nogil
    cdef float least_share(self, int newest) noexcept nogil
    cdef bint shows_turns(self) noexcept nogil
    cdef void shrink(self, int frames, int reserved) noexcept nogil
    cdef void forget(self, int source, int newest, int reserved) noexcept nogil
    cdef void sweep(self) noexcept nogil
