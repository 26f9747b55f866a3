from streamsep._native.dsp.stft cimport Stft


cdef class ResidualMask(Stft):
    cdef void* state
    cdef float** incoming

    cdef void set_strength(self, float strength) noexcept nogil
    cdef void set_solitude(self, float solitude) noexcept nogil
    cdef void step(self) noexcept nogil
