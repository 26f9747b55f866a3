from libc.stdint cimport int64_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Envelopes, Model


cdef enum:
    NOBODY = -1


ctypedef struct Rows:
    int a, b  # a < b, or both NOBODY


cdef class History:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef Model model
    cdef Envelopes envelopes
    cdef int sources  # the first rows, which have outputs
    cdef int64_t* born  # the number of the frame in each place
    cdef int* by_age  # places, newest first
    cdef bint* stays  # while frames are being chosen

    cdef int append(self, int64_t number) noexcept nogil
    cdef void sort(self) noexcept nogil
    cdef int owner(self, int t, float ratio) noexcept nogil
    cdef float least_share(self, int newest) noexcept nogil
    cdef bint shows_turns(self) noexcept nogil
    cdef void shrink(self, int frames, int reserved) noexcept nogil
    cdef void forget(self, int source, int newest, int reserved) noexcept nogil
    cdef void keep_newest(self, int most) noexcept nogil
    cdef int keep_claimed(self, float ratio, int each, int barred, int most) noexcept nogil
    cdef void compact(self) noexcept nogil
