from streamsep._native.dsp.stft cimport Stft
from streamsep._native.engine.spectral cimport SpectralNode


cdef class PacedNode(SpectralNode):
    cdef int slack  # samples from a frame to its synthesis
    cdef int step, steps  # the next of the frame in hand, and their number
    cdef long long spent, urgent_effort, later_effort
    cdef const float** x
    cdef float** y

    cdef void plan(self, int steps, int urgent) noexcept nogil
    cdef void take_step(self, int step) noexcept nogil
    cdef int effort(self, int step) noexcept nogil
    cdef void work_until(self, int filled) noexcept nogil
