from streamsep._native.dsp.stft cimport Stft
from streamsep._native.ilrma.presence cimport Presence


cdef class ResidualMask(Stft):
    cdef void* state
    cdef Presence presence
    cdef float** incoming

    cdef void set_strength(self, float strength) noexcept nogil
    cdef void set_solitude(self, float solitude) noexcept nogil
    cdef void step(self) noexcept nogil
