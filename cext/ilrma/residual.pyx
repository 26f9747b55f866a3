"""Frames for the residual mask: a long look back for resolution, and a short span for latency."""

from libc.string cimport memset

from streamsep._native.dsp.memory cimport padded
from streamsep._native.dsp.stft cimport Stft

import numpy as np

from streamsep._native.dsp.stft import sine_window


cdef extern from "ilrma/residual.h" nogil:
    ctypedef struct Residual:
        int sources, images, bins
        float strength, bonus, keep
        float** power

    void mask_residual(const Residual* r, float** x_re, float** x_im, float** y_re, float** y_im)


cdef double LOOK_BACK_MS = 32
cdef double SMOOTHING_MS = 4


cdef class ResidualMask(Stft):
    """Inputs: the filters' outputs, [source][image], then the microphones, equally late."""

    def __init__(self, double rate, int sources, int images, int hop):
        rise = max(hop, round(LOOK_BACK_MS * rate / 1000) - hop)
        analysis = np.concatenate([sine_window(2 * rise)[:rise], sine_window(2 * hop)[hop:]])
        synthesis = sine_window(2 * hop) ** 2 / analysis[rise - hop:]
        super().__init__((sources + 1) * images, sources * images, analysis, hop, synthesis)
        cdef Residual* r = <Residual*>self.memory.zeros(sizeof(Residual))
        self.state = r
        r.sources, r.images, r.bins = sources, images, padded(self.bins)
        r.keep = np.exp(-1000 * hop / rate / SMOOTHING_MS)
        self.set_solitude(0)
        r.power = self.memory.rows(sources + 1, self.bins)

    cdef void set_strength(self, float strength) noexcept nogil:
        (<Residual*>self.state).strength = strength

    cdef void set_solitude(self, float solitude) noexcept nogil:
        """With only one source about, all that the filters let pass to no output is that source."""
        (<Residual*>self.state).bonus = 0.3 + 0.7 * solitude

    cdef void step(self, float** x, float** scratch) noexcept nogil:
        """One hop in. The next hop out then stands at the start of `overlap`."""
        self.run(<const float**>x, scratch, self.hop, transform, <void*>self)

    cdef void reset(self) noexcept nogil:
        cdef Residual* r = <Residual*>self.state
        Stft.reset(self)
        memset(r.power[0], 0, (r.sources + 1) * r.bins * sizeof(float))


cdef void transform(void* owner) noexcept nogil:
    mask_residual(
        <Residual*>(<ResidualMask>owner).state,
        (<Stft>owner).x_re,
        (<Stft>owner).x_im,
        (<Stft>owner).y_re,
        (<Stft>owner).y_im,
    )
