from libc.stdint cimport int64_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.engine.ring cimport Ring


cdef class Source:
    cdef readonly int channels
    cdef Memory memory

    cdef void begin(self, int frames, double now) noexcept nogil
    cdef void pull(self, float* x, int frames) noexcept nogil


cdef class Feed(Source):
    cdef readonly Ring ring
    cdef readonly int taps
    cdef double source_rate, rate
    cdef double step  # frames taken from the ring for each frame given
    cdef double fraction  # of a frame, past the ring's `released`
    cdef float** kernels  # PHASES + 1 by taps
    cdef float* kernel
    cdef float** span  # channels by the frames that one block draws on
    cdef int64_t gaps

    cdef int at_hand(self) noexcept nogil
    cdef int needed(self, int frames) noexcept nogil
    cdef bint holds(self, int frames) noexcept nogil
    cdef void resample(self, float* x, int frames) noexcept nogil
    cdef void skip(self, double frames) noexcept nogil
