"""The headset's guide: keeps what comes from a beam, at both ears, from the first frame on."""

from libc.math cimport M_PI, cos, fabs, sin
from libc.string cimport memmove, memset

from streamsep._native.dsp.bands cimport Bands, new_bands
from streamsep._native.dsp.memory cimport Memory, padded
from streamsep._native.dsp.network cimport Network
from streamsep._native.dsp.stft cimport Stft, step_stft

import numpy as np

from streamsep._native.dsp.stft import low_delay_windows
from streamsep.learn import bands


cdef extern from "guide/ears.h" nogil:
    enum:
        BANDS
        CHANGE
        DECISIONS
        FEATURES
        SUMS

    ctypedef struct Past:
        pass

    ctypedef struct Ears:
        Bands bands
        int bins
        float hop_s
        float** x_re
        float** x_im
        float** y_re
        float** y_im
        float** steer
        float** last
        float** planes
        float* own_turn
        Past past
        float heard, kept

    bint describe_frame(Ears* e, float* features)
    void keep_wanted(Ears* e, const float* decisions, const float* features)
    void shape_output(const Ears* e, float guided, float harder, float dry)


cdef enum:
    SETTINGS = 5

# Trained mostly on the usual beam, the network widens it only about half as far as it is told.
cdef float OVERSTATED = 2


cdef double ear_delay_s(double degrees) noexcept nogil:
    """By how much the right ear leads, on a usual head."""
    cdef double radians = min(max(degrees, -90), 90) * M_PI / 180
    return 0.00029 * (radians + sin(radians))


cdef class EarsGuide(Stft):
    """Inputs: the ears, then what ILRMA's filter passes at each. Outputs: the ears as the guide
    keeps them, then what to add for the listener, which is usually nothing."""

    def __init__(self, double rate, int span, Network network):
        if (network.inputs, network.settings, network.outputs) != (FEATURES, SETTINGS, DECISIONS):
            raise ValueError("the network is not a guide for two ears")
        cdef int hop = min(round(bands.HOP_MS * rate / 1000), round(0.8 * span))
        analysis, synthesis = low_delay_windows(round(bands.WINDOW_MS * rate / 1000), span)
        super().__init__(4, 4, analysis, hop, synthesis)
        self.network, self.bin_hz, self.shortness = network, rate / self.size, 2 - span / <float>hop
        self.guided = 1

        cdef Memory memory = self.memory
        cdef Ears* e = <Ears*>memory.zeros(sizeof(Ears))
        self.ears = e
        e.bands = new_bands(memory, BANDS, bands.places(np.arange(self.bins) * self.bin_hz))
        e.bins, e.hop_s = padded(self.bins), hop / rate
        e.x_re, e.x_im, e.y_re, e.y_im = self.x_re, self.x_im, self.y_re, self.y_im
        e.steer, e.last = memory.rows(2, e.bands.bins), memory.rows(4, e.bands.bins)
        e.planes = memory.rows(SUMS, e.bands.bins)
        turn = np.exp(-2j * np.pi * bands.CENTRES_HZ * hop / rate)
        e.own_turn = memory.copy([turn.real, turn.imag])
        self.incoming = <float**>memory.zeros(self.inputs * sizeof(float*))
        cdef int channel
        for channel in range(self.inputs):
            self.incoming[channel] = self.heard[channel] + self.window - hop

    cdef void steer(self, float look_deg, float width_deg) noexcept nogil:
        """Needed before the first step."""
        cdef Ears* e = <Ears*>self.ears
        cdef double look = ear_delay_s(look_deg), angle = -2 * M_PI * self.bin_hz * look
        cdef double re = 1, im = 0, step_re = cos(angle), step_im = sin(angle)
        cdef float[SETTINGS] settings
        cdef int f
        for f in range(e.bands.bins):
            e.steer[0][f], e.steer[1][f] = re, im
            re, im = re * step_re - im * step_im, re * step_im + im * step_re
        # Scaled to about one, as in tools/train/ears/features.py.
        settings[0], settings[1], settings[4] = 2000 * look, 2000 * fabs(look), self.shortness
        settings[2] = 4000 * (look - ear_delay_s(look_deg - width_deg / 2)) - 1.2
        settings[3] = 4000 * (ear_delay_s(look_deg + width_deg / 2) - look) - 1.2
        for f in range(2, 4):
            settings[f] = max(settings[f], OVERSTATED * settings[f])
        self.network.tune(settings)

    cdef void step(self) noexcept nogil:
        """With a hop put into `incoming`: the next hop out then stands first in `overlap`."""
        step_stft(self, transform_of, <void*>self)

    cdef void transform(self) noexcept nogil:
        cdef Ears* e = <Ears*>self.ears
        if describe_frame(e, self.network.features):
            self.network.step()
        keep_wanted(e, self.network.decisions, self.network.features)
        self.heard_power, self.kept_power = e.heard, e.kept
        self.changed = self.guided < 1 or self.harder > 0 or self.dry > 0
        if self.changed:
            shape_output(e, self.guided, self.harder, self.dry)

    cdef void synthesise(self, int channel) noexcept nogil:
        cdef float* overlap = self.overlap[channel]
        cdef int left = self.span - self.hop
        if channel < CHANGE or self.changed:
            Stft.synthesise(self, channel)
        else:  # the last change rings out
            memmove(overlap, overlap + self.hop, left * sizeof(float))
            memset(overlap + left, 0, self.hop * sizeof(float))

    cdef void reset(self) noexcept nogil:
        cdef Ears* e = <Ears*>self.ears
        Stft.reset(self)
        self.network.reset()
        memset(&e.past, 0, sizeof(Past))
        memset(e.last[0], 0, 4 * padded(e.bands.bins) * sizeof(float))


cdef void transform_of(void* guide) noexcept nogil:
    (<EarsGuide>guide).transform()
