"""Turns responses that look half a window ahead into filters that hardly look ahead.

With R a source's covariance, G the response that is wanted for it, and Q the sum of all sources' R,
the taps h with response H minimise, over all bins,

    (G e^(-i w lookahead) - H) R (...)^H + H (Q - R) H^H.

The first term is distortion and the second interference, so this is a Wiener filter restricted to
the taps that are allowed. Its normal equations, taps(H Q) = taps(G R e^(-i w lookahead)), are
solved by conjugate gradients with the inverse of Q as the preconditioner.
"""

from libc.math cimport sqrtf
from libc.string cimport memcpy, memset

from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory, padded
from streamsep._native.ilrma.estimate cimport Estimate, covariance_of, microphone_of
from streamsep._native.ilrma.vectors cimport combine, dot

import numpy as np


cdef extern from "ilrma/render/fit.h" nogil:
    ctypedef struct Problem:
        int mics, sources, images, reference
        float spare_weight, part
        size_t stride
        float* q
        float* inverse
        float* prior
        float* target
        float* scale
        float* delay

    void pose_matrices(const Problem* p, const Estimate* e)
    void pose_target(const Problem* p, const Estimate* e, int output)
    void multiply_rows(const Problem* p, float* rows, const float* matrices)


cdef class Fit:
    """For outputs [source][image]. Call pose(), then improve() for each."""

    def __init__(
        self, int mics, int sources, int images, int size, int taps, int lookahead,
        float spare_weight, float part,
    ):
        cdef Memory memory = Memory()
        cdef Problem* p = <Problem*>memory.zeros(sizeof(Problem))
        self.memory, self.fft, self.problem = memory, Fft(size), p
        self.mics, self.taps, self.lookahead = mics, padded(taps), lookahead
        p.mics, p.sources, p.images, p.stride = mics, sources, images, padded(self.fft.bins)
        p.spare_weight, p.part = spare_weight, part
        p.q, p.inverse = memory.floats(mics**2 * p.stride), memory.floats(mics**2 * p.stride)
        p.prior, p.scale = memory.floats(p.stride), memory.floats(p.stride)
        phase = -2 * np.pi * np.arange(p.stride) * lookahead / size
        p.delay = memory.copy([np.cos(phase), np.sin(phase)])
        p.target = self.spectra = memory.floats(2 * mics * p.stride)
        self.samples, self.padded_taps = memory.floats(size), memory.floats(size)
        self.residual = memory.floats(mics * self.taps)
        self.direction = memory.floats(mics * self.taps)
        self.product = memory.floats(mics * self.taps)

    cdef void refer_to(self, int reference) noexcept nogil:
        """Choose the outputs' microphones. At first they are the first."""
        (<Problem*>self.problem).reference = reference

    cdef void pass_through(self, float* h, int output) noexcept nogil:
        """The taps that give an output its part of its microphone."""
        cdef Problem* p = <Problem*>self.problem
        memset(h, 0, self.mics * self.taps * sizeof(float))
        h[microphone_of(p.reference, output, p.images) * self.taps + self.lookahead] = p.part

    cdef void weigh_bins(self, const Estimate* e) noexcept nogil:
        """Weight bins by one over their smoothed amplitude, so that the highs count too."""
        cdef float* scale = (<Problem*>self.problem).scale
        cdef int f, n, bins = e.bins
        cdef float level, mean = 0
        for f in range(bins):
            if e.power:
                scale[f] = e.power[f]
            else:
                scale[f] = 1e-12
                for n in range(e.count):
                    scale[f] += covariance_of(e, n)[f]
            mean += scale[f] / bins
        level = scale[0]
        for f in range(bins):
            level += (scale[f] - level) / 16
            scale[f] = level
        for f in range(bins - 1, -1, -1):
            level += (scale[f] - level) / 16
            scale[f] = 1 / (mean * sqrtf(level / mean + 1e-5))

    cdef void pose(self, const Estimate* e) noexcept nogil:
        self.weigh_bins(e)
        pose_matrices(<Problem*>self.problem, e)

    cdef void improve(self, const Estimate* e, int output, float* h, int steps) noexcept nogil:
        """Preconditioned conjugate gradients, from the taps that h, [mic][tap], holds."""
        cdef Problem* p = <Problem*>self.problem
        cdef int _step, count = self.mics * self.taps
        cdef float fit, last = 0, curvature
        pose_target(p, e, output)
        self.to_taps(p.target, self.residual)
        self.apply(p.q, h, self.product)
        combine(self.residual, 1, self.product, -1, count)
        memset(self.direction, 0, count * sizeof(float))
        for _step in range(steps):
            self.apply(p.inverse, self.residual, self.product)
            fit = dot(self.residual, self.product, count)
            combine(self.direction, fit / last if last else 0, self.product, 1, count)
            self.apply(p.q, self.direction, self.product)
            curvature = dot(self.direction, self.product, count)
            if not (fit > 1e-20 and curvature > 1e-20):
                return
            combine(h, 1, self.direction, fit / curvature, count)
            combine(self.residual, 1, self.product, -fit / curvature, count)
            last = fit

    cdef void apply(self, const float* matrices, const float* h, float* result) noexcept nogil:
        cdef Problem* p = <Problem*>self.problem
        cdef float* re
        cdef int m
        for m in range(self.mics):
            re = self.spectra + 2 * m * p.stride
            memcpy(self.padded_taps, h + m * self.taps, self.taps * sizeof(float))
            self.fft.forward(self.padded_taps, re, re + p.stride)
        multiply_rows(p, self.spectra, matrices)
        self.to_taps(self.spectra, result)

    cdef void to_taps(self, const float* spectra, float* h) noexcept nogil:
        cdef size_t m, stride = (<Problem*>self.problem).stride
        for m in range(<size_t>self.mics):
            self.fft.inverse(spectra + 2 * m * stride, spectra + (2 * m + 1) * stride, self.samples)
            memcpy(h + m * self.taps, self.samples, self.taps * sizeof(float))
