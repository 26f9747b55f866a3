from libc.stdint cimport int64_t

from streamsep._native.dsp.line cimport Line
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.ramp cimport Ramp
from streamsep._native.engine.learner cimport Learner
from streamsep._native.engine.node cimport Node


cdef class Bus:
    cdef readonly int channels
    cdef float** samples  # channels by BLOCK
    cdef double* peak
    cdef Memory memory
    cdef bint measure(self, int frames, double rate) noexcept nogil


cdef class Slot:
    cdef readonly Node node
    cdef readonly Bus output
    cdef readonly Learner learner  # None unless the node learns
    cdef int64_t failed
    cdef const double* bypass
    cdef Ramp dryness
    cdef int dry_channels
    cdef Line* dry
    cdef const float** x
    cdef float** y

    cdef void run(self, const float** x, int frames) noexcept nogil
    cdef void process(self, const float** x, int frames) noexcept nogil
    cdef void recover(self, int frames) noexcept nogil
    cdef void blend_dry(self, const float** x, int frames) noexcept nogil
