# The interface of every node, built in or not.

from streamsep._native.dsp.memory cimport Memory


cdef enum:
    BLOCK = 256  # the most frames that process() is given at once


cdef class Node:
    # Node.__init__ sets these. A subclass may change `outputs` and `latency` in its own.
    cdef readonly double rate
    cdef readonly int inputs, outputs
    cdef readonly int latency  # in frames
    cdef Memory memory
    cdef int ramp  # frames that a change should take: zero before the first sample, then 10 ms

    # For __init__, where all memory is taken.
    cdef const double* param(self, str name) except NULL
    cdef float* meter(self, str name, int count) except NULL

    # In the callback. update() comes before the first block and after any parameter has changed.
    cdef void update(self) noexcept nogil
    cdef void process(self, const float** x, float** y, int frames) noexcept nogil
    cdef void reset(self) noexcept nogil

    # A node that learns sets `period`, and a `delay` of at most that. Every `period` frames,
    # submit() copies what a job needs, and says whether there is one. learn() does it on another
    # thread. `delay` frames later adopt() takes the result. If that is not ready, miss() is called,
    # and adopt() once it is. Only learn() runs outside the callback, never during submit or adopt.
    cdef readonly int period, delay
    cdef bint submit(self) noexcept nogil
    cdef void learn(self) noexcept nogil
    cdef void adopt(self) noexcept nogil
    cdef void miss(self) noexcept nogil

    # The engine's own.
    cdef dict _indices
    cdef dict _meters
    cdef int _count, _revision, _seen
    cdef double* _wanted
    cdef double* _values
    cdef bint _take_changes(self) noexcept nogil
