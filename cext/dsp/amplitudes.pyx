"""The MMSE-STSA estimator on whole arrays, for Python. Rows are float32, padded to TILE."""

from streamsep._native.dsp.memory cimport Memory, floats_of, padded
from streamsep._native.dsp.stsa cimport Estimate, GainTable, stsa_tabulate

import numpy as np


cdef extern from "dsp/amplitudes.h" nogil:
    void look_up_gains(const GainTable*, float, const float*, const float*, float*, int)
    void estimate_frames(
        const GainTable*, float, Estimate, const float*, const float*, int, int, float, float
    )


cdef GainTable table
stsa_tabulate(&table)


def gain_function(float rho, xi, gamma):
    """The gain at each pair of a priori and a posteriori signal-to-noise ratios."""
    cdef int count = padded(len(xi))
    gains = np.empty(count, np.float32)
    look_up_gains(
        &table, rho, floats_of(xi, count), floats_of(gamma, count), floats_of(gains, count), count
    )
    return gains


def estimate_gains(power, target, noise, float rho, float alpha, float floor):
    """Gains for observed powers, given the variances of target and noise; all frames by bins."""
    cdef int frames = len(power), bins = padded(power.shape[1])
    cdef Py_ssize_t cells = <Py_ssize_t>frames * bins
    cdef Memory memory = Memory()
    cdef float** work = memory.rows(3, bins)
    gains = np.empty((frames, bins), np.float32)
    cdef Estimate first = Estimate(
        floats_of(power, cells), work[0], work[1], work[2], floats_of(gains, cells)
    )
    cdef const float* targets = floats_of(target, cells)
    cdef const float* noises = floats_of(noise, cells)
    with nogil:
        estimate_frames(&table, rho, first, targets, noises, frames, bins, alpha, floor)
    return gains
