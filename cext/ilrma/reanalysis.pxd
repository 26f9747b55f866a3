from libc.stdint cimport int64_t

from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.model cimport Model
from streamsep._native.ilrma.state cimport Work


cdef class Reanalysis:
    cdef Memory memory
    cdef Model model
    cdef Fft fft
    cdef int source, hop
    cdef float* spatial_window
    cdef float* source_window
    cdef float* frame
    cdef float* re
    cdef float* im
    cdef float* signal
    cdef float* overlap
    cdef float* power  # [tile][frame][TILE]

    cdef void run(self, const int* order, const int64_t* born) noexcept nogil
    cdef void synthesise(self, const int* order, int count) noexcept nogil
    cdef void analyse(self, const int* order, int count) noexcept nogil
    cdef void fetch(self, Work* work, int tile) noexcept nogil
