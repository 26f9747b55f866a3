from streamsep._native.dsp.ramp cimport Ramp
from streamsep._native.engine.feed cimport Feed


cdef class Bridge(Feed):
    # The input callback writes these two.
    cdef double origin  # frames delivered, less what the nominal rate gives for the time
    cdef int burst  # the longest delivery

    # Delays are in frames of the input.
    cdef int state, attempts
    cdef double age, observations, delay_sum, least_slack
    cdef double usual, extra, present
    cdef double imposed  # by a Merge, in place of usual + extra
    cdef double error, drift  # smoothed, in seconds; and as a share of the rate
    cdef Ramp fade
    cdef float* last

    cdef void deliver(self, const float* x, int frames, double now) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef double wanted(self) noexcept nogil
    cdef double need(self, int frames) noexcept nogil
    cdef void impose(self, double seconds, bint jump) noexcept nogil
    cdef void observe(self, int frames, double delay) noexcept nogil
    cdef void conclude(self, int frames) noexcept nogil
    cdef void join(self, int frames, double delay) noexcept nogil
    cdef void steer(self, int frames, double delay) noexcept nogil
