from libc.stdint cimport int64_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.engine.slot cimport Bus


cdef class Plan:
    cdef Memory memory
    cdef tuple parts  # keeps alive what the pointers below lead to
    cdef int steps, outputs
    cdef void** slots
    cdef const float*** sources
    cdef const float** results

    cdef const float** wire(self, channels) except NULL
    cdef void run(self, int frames) noexcept nogil


cdef class Engine:
    cdef readonly double rate
    cdef readonly int outputs
    cdef readonly Bus input
    cdef list plans  # the one in use, and any that came after it
    cdef void* wanted
    cdef void* running
    cdef int64_t clock, replaced

    cdef void run(self, const float* x, float* y, Py_ssize_t frames) noexcept nogil
    cdef void take_input(self, const float* x, int frames) noexcept nogil
