"""A Python handle on the steps of Stft."""

from libc.string cimport memcpy

from streamsep._native.dsp.memory cimport floats_of, to_array
from streamsep._native.dsp.stft cimport Stft

import numpy as np


cdef void keep_spectrum(void* owner) noexcept nogil:
    cdef size_t size = (<Stft>owner).bins * sizeof(float)
    memcpy((<Stft>owner).y_re[0], (<Stft>owner).x_re[0], size)
    memcpy((<Stft>owner).y_im[0], (<Stft>owner).x_im[0], size)


cdef void scale_spectrum(void* owner) noexcept nogil:
    """By the gains that stand in the second output."""
    cdef int f
    for f in range((<Stft>owner).bins):
        (<Stft>owner).y_re[0][f] = (<Stft>owner).y_re[1][f] * (<Stft>owner).x_re[0][f]
        (<Stft>owner).y_im[0][f] = (<Stft>owner).y_re[1][f] * (<Stft>owner).x_im[0][f]


def scaled(Stft stft, samples, gains):
    """What comes out of the first of two channels, with a gain on each bin."""
    output = np.empty((2, len(samples)), np.float32)
    cdef const float* x[2]
    cdef float* y[2]
    x[0] = x[1] = floats_of(samples, len(samples))
    y[0] = floats_of(output, output.size)
    y[1] = y[0] + len(samples)
    memcpy(stft.y_re[1], floats_of(gains, stft.bins), gains.nbytes)
    stft.run(x, y, len(samples), scale_spectrum, <void*>stft)
    return output[0]


def pass_through(Stft stft, samples):
    """What comes out of one channel, and the last frame's spectrum."""
    output = np.empty_like(samples)
    cdef const float* x = floats_of(samples, len(samples))
    cdef float* y = floats_of(output, len(samples))
    stft.run(&x, &y, len(samples), keep_spectrum, <void*>stft)
    re, im = to_array(stft.x_re[0], stft.bins), to_array(stft.x_im[0], stft.bins)
    return output, re + 1j * im
