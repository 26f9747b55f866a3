"""Frames for the residual mask: a long look back for resolution, and a short span for latency."""

from libc.string cimport memset

from streamsep._native.dsp.memory cimport padded
from streamsep._native.dsp.stft cimport Stft, step_stft

import numpy as np

from streamsep._native.dsp.stft import low_delay_windows


cdef extern from "ilrma/render/residual.h" nogil:
    ctypedef struct Residual:
        int sources, images, own, bins, lowest
        float strength, leak, bonus, given_back, headroom, trust, keep, linger
        float** power
        float** echo
        const float* weight
        const float* solo
        float* evidence

    void mask_residual(Residual* r, float** x_re, float** x_im, float** y_re, float** y_im)
    void limit_outputs(Residual* r, float** x_re, float** x_im, float** y_re, float** y_im)


cdef class ResidualMask(Stft):
    """Inputs: the filters' outputs, [source][image], then the microphones, equally late."""

    def __init__(self, double rate, int sources, int images, int hop, tuning, bint own=False):
        self.tuning = tuning
        ms = self.tuning.look_back_hops * hop * 1000 / rate
        ms = min(max(ms, self.tuning.shortest_frame_ms), self.tuning.longest_frame_ms)
        length = max(2 * hop, round(ms * rate / 1000))
        analysis, synthesis = low_delay_windows(length, 2 * hop)
        outputs = sources * images
        super().__init__(outputs + (sources if own else images), outputs, analysis, hop, synthesis)
        cdef Residual* r = <Residual*>self.memory.zeros(sizeof(Residual))
        self.state = r
        r.sources, r.images, r.own, r.bins = sources, images, own, padded(self.bins)
        self.trust_step = 1000 * hop / rate / self.tuning.trust_fade_ms
        r.given_back, r.headroom = self.tuning.given_back, self.tuning.headroom
        r.keep = np.exp(-1000 * hop / rate / self.tuning.smoothing_ms)
        r.leak = self.tuning.leak_share
        r.linger = np.exp(-1000 * hop / rate / self.tuning.echo_ms)
        r.lowest = round(self.tuning.rumble_hz * self.size / rate)
        self.presence = Presence(sources, hop / rate, tuning)
        r.weight, r.solo = self.presence.weight, self.presence.solo
        self.set_coherence(0)
        r.power = self.memory.rows(3 * sources, self.bins)
        r.echo = r.power + 2 * sources
        self.incoming = <float**>self.memory.zeros(self.inputs * sizeof(float*))
        for channel in range(self.inputs):
            self.incoming[channel] = self.heard[channel] + self.window - hop

    cdef void set_strength(self, float strength) noexcept nogil:
        (<Residual*>self.state).strength = strength

    cdef void set_coherence(self, float coherence) noexcept nogil:
        """With only one source about, all that the filters let pass to no output is that source."""
        cdef double least = self.tuning.unclaimed_share
        (<Residual*>self.state).bonus = least + (1 - least) * coherence

    cdef void step(self) noexcept nogil:
        """With a hop put into `incoming`: the next hop out then stands first in `overlap`."""
        step_stft(self, mask_spectra, <void*>self)

    cdef void reset(self) noexcept nogil:
        cdef Residual* r = <Residual*>self.state
        Stft.reset(self)
        self.presence.reset()
        memset(r.power[0], 0, 3 * r.sources * r.bins * sizeof(float))


cdef void mask_spectra(void* owner) noexcept nogil:
    cdef Residual* r = <Residual*>(<ResidualMask>owner).state
    cdef float step = (<ResidualMask>owner).trust_step
    r.trust += max(-step, min((<ResidualMask>owner).trust - r.trust, step))
    (limit_outputs if r.own else mask_residual)(
        r, (<Stft>owner).x_re, (<Stft>owner).x_im, (<Stft>owner).y_re, (<Stft>owner).y_im
    )
    (<ResidualMask>owner).presence.update(r.evidence, r.strength)
