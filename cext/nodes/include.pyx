from libc.string cimport memcpy

from streamsep._native.engine.node cimport Node


cdef class Relay(Node):
    """Passes on its inputs from number `first` on. Those before it are what a bypass plays."""

    cdef int first

    def __init__(self, setup, int first):
        super().__init__(setup)
        self.first, self.outputs = first, self.inputs - first

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel
        for channel in range(self.outputs):
            memcpy(y[channel], x[self.first + channel], frames * sizeof(float))
