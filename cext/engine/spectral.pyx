"""The base of nodes that work on short-time spectra."""

from streamsep._native.dsp.stft cimport Stft
from streamsep._native.engine.node cimport Node


cdef class SpectralNode(Node):
    """A subclass calls frame_with() in its __init__, and writes transform()."""

    cdef int frame_with(self, Stft stft) except -1:
        self.stft, self.outputs, self.latency = stft, stft.outputs, stft.latency
        return 0

    cdef void transform(self) noexcept nogil:
        """Fill stft.y_re and y_im from stft.x_re and x_im."""

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        self.stft.run(x, y, frames, transform_of, <void*>self)

    cdef void reset(self) noexcept nogil:
        self.stft.reset()


cdef void transform_of(void* node) noexcept nogil:
    (<SpectralNode>node).transform()
