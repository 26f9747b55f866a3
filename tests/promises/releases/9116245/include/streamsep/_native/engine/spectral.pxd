from streamsep._native.dsp.stft cimport Stft
from streamsep._native.engine.node cimport Node


cdef class SpectralNode(Node):
    cdef readonly Stft stft
    cdef int frame_with(self, Stft stft) except -1
    cdef void transform(self) noexcept nogil
