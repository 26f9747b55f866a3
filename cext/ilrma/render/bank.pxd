from streamsep._native.dsp.convolver cimport Convolver
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Hops
from streamsep._native.ilrma.estimate cimport Estimate


cdef class FilterBank:
    cdef readonly int mics, sources, images, outputs, latency
    cdef Memory memory
    cdef Convolver convolver

    # The learner's. After either of the first two, the callback must call switch().
    cdef Fit fit
    cdef float** filters  # for each output, [mic][tap]
    cdef void refit(self, const Estimate* estimate, int steps) noexcept nogil
    cdef void pass_through(self) noexcept nogil
    cdef void publish(self) noexcept nogil

    # The callback's.
    cdef Hops hops
    cdef int filled
    cdef void switch(self) noexcept nogil
    cdef void process(self, const float** x, float** y, int frames) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef void reset(self) noexcept nogil
