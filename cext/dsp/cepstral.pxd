from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.nmf cimport Bases


cdef class Timbre:
    cdef Memory memory
    cdef void* cepstra
    cdef int bins, coefficients

    cdef void update(
        self, Bases w, const float* above, const float* below, const float* centroids,
        float weight, Bases anchors, float hold,
    ) noexcept nogil
