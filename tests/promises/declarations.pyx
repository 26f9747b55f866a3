"""Nodes that between them use all that streamsep.plugin declares for Cython."""

from streamsep.plugin cimport (
    BLOCK, Line, Memory, Node, SpectralNode, Stft, clear_lines, new_lines, push, tap
)

import numpy as np

from streamsep.plugin import NodeType, Param


cdef class Dull(SpectralNode):
    """Removes the upper half of the spectrum."""

    def __init__(self, setup):
        super().__init__(setup)
        self.frame_with(Stft(self.inputs, self.outputs, np.hanning(65)[:-1], 16))

    cdef void transform(self) noexcept nogil:
        cdef int channel, k
        for channel in range(self.stft.outputs):
            for k in range(self.stft.bins // 2):
                self.stft.y_re[channel][k] = self.stft.x_re[channel][k]
                self.stft.y_im[channel][k] = self.stft.x_im[channel][k]


cdef class Stairs(Node):
    """Three frames late, as it declares. Each job of its learner raises the gain by `step`."""

    cdef Line* lines
    cdef const double* step
    cdef double* gains  # submitted, learned, adopted

    def __init__(self, setup):
        super().__init__(setup)
        cdef Memory memory = self.memory
        self.lines, self.gains = new_lines(memory, self.inputs, BLOCK), memory.doubles(3)
        self.step = self.param("step")
        self.latency, self.period, self.delay = 3, setup.frames(100), setup.frames(50)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        for channel in range(self.outputs):
            for i in range(frames):
                push(&self.lines[channel], x[channel][i])
                y[channel][i] = self.gains[2] * tap(&self.lines[channel], self.latency)

    cdef void reset(self) noexcept nogil:
        clear_lines(self.lines, self.inputs)

    cdef bint submit(self) noexcept nogil:
        self.gains[0] = self.gains[2]
        return True

    cdef void learn(self) noexcept nogil:
        self.gains[1] = self.gains[0] + self.step[0]

    cdef void adopt(self) noexcept nogil:
        self.gains[2] = self.gains[1]


DULL = NodeType("dull", "", [], Dull)
STAIRS = NodeType("stairs", "", [Param("step", 0.25, "")], Stairs)
