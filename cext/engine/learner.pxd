from libc.stdint cimport int64_t

from streamsep._native.engine.node cimport Node
from streamsep._native.engine.system cimport Semaphore


cdef class Learner:
    cdef Node node
    cdef object thread
    cdef Semaphore work
    cdef int state, threaded, stopping
    cdef int phase  # frames since the present period began
    cdef bint overdue, unwanted
    cdef int64_t missed
    cdef double busy

    cdef int frames_to_event(self) noexcept nogil
    cdef void advance(self, int frames) noexcept nogil
    cdef void begin(self) noexcept nogil
    cdef void collect(self) noexcept nogil
    cdef void do_job(self) noexcept nogil
