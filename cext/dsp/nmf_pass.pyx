"""The NMF core's pass over a spectrogram, for Python."""

from streamsep._native.dsp.memory cimport floats_of, padded
from streamsep._native.dsp.nmf cimport NMF_CHUNK, Bases, NmfPass

import numpy as np


cdef extern from "dsp/nmf_pass.h" nogil:
    void run_pass(const NmfPass* job)


def nmf_pass(spectra, bases, activations, cost, float tail, float floor, int fixed):
    """Update `activations` in place, without the GIL. Returns the numerators and denominators for
    the bases from `fixed` on. The arguments are those of NmfPass in nmf.h."""
    cdef int frames = len(spectra), count = len(bases), bins = padded(bases.shape[1])
    sums = np.zeros((2, count - fixed, bins), np.float32)
    work = np.empty(2 * NMF_CHUNK * (bins + count), np.float32)
    cdef NmfPass job
    job.w = Bases(floats_of(bases, <Py_ssize_t>count * bins), count, bins, bins)
    job.x = Bases(floats_of(spectra, <Py_ssize_t>frames * bins), frames, bins, bins)
    job.h = floats_of(activations, <Py_ssize_t>frames * count)
    job.cost, job.work = floats_of(cost, count), floats_of(work, work.size)
    job.tail, job.floor, job.fixed = tail, floor, fixed
    job.above = floats_of(sums, sums.size)
    job.below = job.above + (count - fixed) * bins
    with nogil:
        run_pass(&job)
    return sums
