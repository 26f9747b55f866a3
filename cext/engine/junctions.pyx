"""Nodes that the live path puts around a preset's own."""

from libc.math cimport exp, fabsf, log10f, pow
from libc.string cimport memcpy, memset

from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport Node
cimport streamsep._native.engine.system as system

cdef double RELEASE_S = 0.1
cdef double LEAST_CUT = 2.0 ** -25  # a gain that is nearer to one rounds to it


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
    cdef float steady = gain.value
    if gain.left:
        for i in range(frames):
            y[i] += x[i] * advance(gain)
    elif steady:
        for i in range(frames):
            y[i] += x[i] * steady


cdef class Ceiling(Node):
    """The last guard of the ears: one gain for all channels, which falls at once and comes back
    slowly. It has no latency, and sound that stays under it is only copied."""

    cdef float ceiling
    cdef double release, cut  # the gain is 1 - cut
    cdef float* reduction_db

    def __init__(self, setup, double ceiling_db):
        super().__init__(setup)
        self.ceiling, self.release = pow(10, ceiling_db / 20), exp(-1 / (RELEASE_S * self.rate))
        self.reduction_db = self.meter("reduction_db", 1)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel
        if self.cut or self.exceeded(x, frames):
            self.limit(x, y, frames)
            return
        for channel in range(self.outputs):
            memcpy(y[channel], x[channel], frames * sizeof(float))

    cdef bint exceeded(self, const float** x, int frames) noexcept nogil:
        cdef int channel, i, over = False
        for channel in range(self.outputs):
            for i in range(frames):
                over |= not fabsf(x[channel][i]) <= self.ceiling
        return over

    cdef void limit(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        cdef float peak, gain = 1, ceiling = self.ceiling
        for i in range(frames):
            peak = ceiling
            for channel in range(self.outputs):
                peak = max(peak, fabsf(x[channel][i]))
            self.cut = max(1 - <double>ceiling / peak, self.cut * self.release)
            if self.cut < LEAST_CUT:
                self.cut = 0
            gain = 1 - self.cut
            for channel in range(self.outputs):
                y[channel][i] = max(-ceiling, min(gain * x[channel][i], ceiling))
        self.reduction_db[0] = -20 * log10f(max(gain, 1e-6))
