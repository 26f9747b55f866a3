from libc.math cimport pow

from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport Node


cdef class Gain(Node):
    cdef const double* gain_db
    cdef const double* mute
    cdef const double* invert
    cdef Ramp gain

    def __init__(self, setup):
        super().__init__(setup)
        self.gain_db, self.mute = self.param("gain_db"), self.param("mute")
        self.invert = self.param("invert")

    cdef void update(self) noexcept nogil:
        cdef double gain = 0 if self.mute[0] else pow(10, self.gain_db[0] / 20)
        aim(&self.gain, -gain if self.invert[0] else gain, self.ramp)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        cdef Ramp gain = self.gain
        for channel in range(self.outputs):
            gain = self.gain
            if gain.left:
                for i in range(frames):
                    y[channel][i] = x[channel][i] * advance(&gain)
            else:
                for i in range(frames):
                    y[channel][i] = x[channel][i] * gain.value
        self.gain = gain
