"""Nodes that the live path puts around a preset's own."""

from libc.string cimport memset

from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport Node
cimport streamsep._native.engine.system as system


cdef class Crossfade(Node):
    """Gives the first half of its inputs for `hold` frames, then moves to the second half.
    Where the two are equal, so is the output."""

    cdef int hold, length, clock

    def __init__(self, setup, int hold, int length):
        super().__init__(setup)
        self.outputs, self.hold, self.length = self.inputs // 2, hold, length

    @property
    def over(self):
        return system.load_acquire(&self.clock) == self.hold + self.length

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        cdef float old, new, t
        for channel in range(self.outputs):
            for i in range(frames):
                old, new = x[channel][i], x[self.outputs + channel][i]
                t = max(0, self.clock + i - self.hold) / <float>self.length
                y[channel][i] = new if t >= 1 else old + t * t * (3 - 2 * t) * (new - old)
        system.store_release(&self.clock, min(self.clock + frames, self.hold + self.length))


cdef class Router(Node):
    """A matrix whose gains are the live parameters "0", "1", ..., row after row."""

    cdef const double* wanted
    cdef Ramp* gains  # outputs by inputs

    def __init__(self, setup, int outputs):
        super().__init__(setup)
        self.outputs, self.wanted = outputs, self.param("0")
        if self.param(str(outputs * self.inputs - 1)) - self.wanted != outputs * self.inputs - 1:
            raise ValueError("the gains must be in order")
        self.gains = <Ramp*>self.memory.zeros(outputs * self.inputs * sizeof(Ramp))

    cdef void update(self) noexcept nogil:
        cdef int cell
        for cell in range(self.outputs * self.inputs):
            aim(&self.gains[cell], self.wanted[cell], self.ramp)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int source, output
        for output in range(self.outputs):
            memset(y[output], 0, frames * sizeof(float))
            for source in range(self.inputs):
                add(y[output], x[source], &self.gains[output * self.inputs + source], frames)


cdef inline void add(float* y, const float* x, Ramp* gain, int frames) noexcept nogil:
    cdef int i
    if gain.value or gain.left:
        for i in range(frames):
            y[i] += x[i] * advance(gain)
