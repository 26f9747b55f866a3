from streamsep._native.dsp.stft cimport Stft


cdef class ResidualMask(Stft):
    cdef RenderTuning tuning
    cdef void* state
    cdef Presence presence
    cdef float** incoming
    cdef float trust  # which the output approaches,
    cdef float trust_step  # by at most this much a frame

    cdef void set_strength(self, float strength) noexcept nogil
    cdef void set_coherence(self, float coherence) noexcept nogil
    cdef void step(self) noexcept nogil
