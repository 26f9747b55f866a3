# cython: cdivision=True

from libc.math cimport M_PI, fmod, sin

from streamsep.plugin cimport Node, Ramp, advance, aim


cdef class Tremolo(Node):
    cdef const double* speed_hz
    cdef const double* depth
    cdef float* level
    cdef Ramp dip
    cdef double phase  # in turns

    def __init__(self, setup):
        super().__init__(setup)
        self.speed_hz, self.depth = self.param("speed_hz"), self.param("depth")
        self.level = self.meter("level", 1)

    cdef void update(self) noexcept nogil:
        aim(&self.dip, self.depth[0], self.ramp)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        for i in range(frames):
            self.level[0] = 1 - advance(&self.dip) * sin(M_PI * self.phase) ** 2
            self.phase = fmod(self.phase + self.speed_hz[0] / self.rate, 1)
            for channel in range(self.outputs):
                y[channel][i] = self.level[0] * x[channel][i]
