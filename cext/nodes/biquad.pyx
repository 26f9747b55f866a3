"""A second-order filter in state-variable form, which stays stable while its settings move.

Its responses are the bilinear ones of Bristow-Johnson's cookbook.
"""

from libc.math cimport M_PI, pow, sqrt, tan
from libc.string cimport memset

from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport Node

SHAPES = ("lowpass", "highpass", "bandpass", "notch", "peak", "lowshelf", "highshelf", "allpass")


cdef enum:
    LOWPASS, HIGHPASS, BANDPASS, NOTCH, PEAK, LOWSHELF, HIGHSHELF, ALLPASS


cdef class Biquad(Node):
    cdef const double* shape
    cdef const double* frequency_hz
    cdef const double* q
    cdef const double* gain_db
    cdef Ramp warp, damping  # tan(pi f / rate) and 1 / Q
    cdef Ramp direct, band, low  # what the output takes of the input and the two integrators
    cdef double* state  # channels by 2

    def __init__(self, setup):
        super().__init__(setup)
        self.shape, self.frequency_hz = self.param("shape"), self.param("frequency_hz")
        self.q, self.gain_db = self.param("q"), self.param("gain_db")
        self.state = self.memory.doubles(2 * self.outputs)

    cdef void update(self) noexcept nogil:
        cdef int shape = <int>self.shape[0]
        cdef double g = tan(M_PI * min(self.frequency_hz[0] / self.rate, 0.49))
        cdef double k = 1 / self.q[0], a = pow(10, self.gain_db[0] / 40)
        if shape == LOWPASS:
            self.tune(g, k, 0, 0, 1)
        elif shape == HIGHPASS:
            self.tune(g, k, 1, -k, -1)
        elif shape == BANDPASS:
            self.tune(g, k, 0, k, 0)
        elif shape == NOTCH:
            self.tune(g, k, 1, -k, 0)
        elif shape == PEAK:
            self.tune(g, k / a, 1, k * (a - 1 / a), 0)
        elif shape == LOWSHELF:
            self.tune(g / sqrt(a), k, 1, k * (a - 1), a * a - 1)
        elif shape == HIGHSHELF:
            self.tune(g * sqrt(a), k, a * a, k * (1 - a) * a, 1 - a * a)
        elif shape == ALLPASS:
            self.tune(g, k, 1, -2 * k, 0)

    cdef void tune(self, double g, double k, double direct, double band, double low) noexcept nogil:
        aim(&self.warp, g, self.ramp)
        aim(&self.damping, k, self.ramp)
        aim(&self.direct, direct, self.ramp)
        aim(&self.band, band, self.ramp)
        aim(&self.low, low, self.ramp)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        cdef double g, scale, direct, band_share, low_share, band, low
        cdef double* state
        for i in range(frames):
            g = advance(&self.warp)
            scale = 1 / (1 + g * (g + advance(&self.damping)))
            direct = advance(&self.direct)
            band_share, low_share = advance(&self.band), advance(&self.low)
            for channel in range(self.outputs):
                state = self.state + 2 * channel
                band = scale * (state[0] + g * (x[channel][i] - state[1]))
                low = state[1] + g * band
                state[0], state[1] = 2 * band - state[0], 2 * low - state[1]
                y[channel][i] = <float>(
                    direct * x[channel][i] + band_share * band + low_share * low
                )

    cdef void reset(self) noexcept nogil:
        memset(self.state, 0, 2 * self.outputs * sizeof(double))
