"""Frames for the residual mask: a long look back for resolution, and a short span for latency."""

from libc.string cimport memset

from streamsep._native.dsp.memory cimport padded
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.ilrma.presence cimport Presence

import numpy as np

from streamsep._native.dsp.stft import low_delay_windows


cdef extern from "ilrma/residual.h" nogil:
    ctypedef struct Residual:
        int sources, images, bins, lowest
        float strength, bonus, keep
        float** power
        const float* weight
        const float* solo
        float* evidence

    void mask_residual(Residual* r, float** x_re, float** x_im, float** y_re, float** y_im)


# A frame is this many hops long, within these limits: short hops are many, so each must be cheap.
cdef int LOOK_BACK_HOPS = 8
cdef double SHORTEST_MS = 16, LONGEST_MS = 32
cdef double SMOOTHING_MS = 4
cdef double RUMBLE_HZ = 90


cdef class ResidualMask(Stft):
    """Inputs: the filters' outputs, [source][image], then the microphones, equally late."""

    def __init__(self, double rate, int sources, int images, int hop):
        ms = min(max(LOOK_BACK_HOPS * hop * 1000 / rate, SHORTEST_MS), LONGEST_MS)
        length = max(2 * hop, round(ms * rate / 1000))
        analysis, synthesis = low_delay_windows(length, 2 * hop)
        super().__init__((sources + 1) * images, sources * images, analysis, hop, synthesis)
        cdef Residual* r = <Residual*>self.memory.zeros(sizeof(Residual))
        self.state = r
        r.sources, r.images, r.bins = sources, images, padded(self.bins)
        r.keep = np.exp(-1000 * hop / rate / SMOOTHING_MS)
        r.lowest = round(RUMBLE_HZ * self.size / rate)
        self.presence = Presence(sources, hop / rate)
        r.weight, r.solo = self.presence.weight, self.presence.solo
        self.set_solitude(0)
        r.power = self.memory.rows(sources + 1, self.bins)
        self.incoming = <float**>self.memory.zeros(self.inputs * sizeof(float*))
        for channel in range(self.inputs):
            self.incoming[channel] = self.heard[channel] + self.window - hop

    cdef void set_strength(self, float strength) noexcept nogil:
        (<Residual*>self.state).strength = strength

    cdef void set_solitude(self, float solitude) noexcept nogil:
        """With only one source about, all that the filters let pass to no output is that source."""
        (<Residual*>self.state).bonus = 0.3 + 0.7 * solitude

    cdef void step(self) noexcept nogil:
        """With a hop put into `incoming`: the next hop out then stands first in `overlap`."""
        cdef Residual* r = <Residual*>self.state
        cdef int channel
        for channel in range(self.inputs):
            self.analyse(channel)
        mask_residual(r, self.x_re, self.x_im, self.y_re, self.y_im)
        self.presence.update(r.evidence, r.strength)
        for channel in range(self.outputs):
            self.synthesise(channel)

    cdef void reset(self) noexcept nogil:
        cdef Residual* r = <Residual*>self.state
        Stft.reset(self)
        self.presence.reset()
        memset(r.power[0], 0, (r.sources + 1) * r.bins * sizeof(float))
