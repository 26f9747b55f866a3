"""Draws bases towards the cepstra of their instruments."""

from streamsep._native.dsp.memory cimport Memory, floats_of, padded
from streamsep._native.dsp.nmf cimport Bases

import numpy as np


cdef extern from "dsp/cepstral.h" nogil:
    enum: MOST_MELS

    ctypedef struct Cepstra:
        Bases mel, cosines
        float floor
        int* start
        int* end
        float* work

    void update_basis(
        float* basis, const Cepstra* c, const float* centroid, float weight, const float* above,
        float below, const float* anchor, float hold,
    )


cdef Bases kept(Memory memory, rows) except *:
    cdef int width = padded(rows.shape[1])
    rows = np.pad(rows, [(0, 0), (0, width - rows.shape[1])])
    return Bases(memory.copy(rows), len(rows), width, width)


cdef class Timbre:
    """One thread at a time may use an instance, since it holds its work space."""

    def __init__(self, filters, cosines):
        if not len(cosines) <= cosines.shape[1] == len(filters) <= MOST_MELS:
            raise ValueError("the cosine transform does not fit the mel filters")
        self.memory = Memory()
        cdef Cepstra* cepstra = <Cepstra*>self.memory.zeros(sizeof(Cepstra))
        peaks, cepstra.floor = filters - filters.min(), filters.min()
        cepstra.mel, cepstra.cosines = kept(self.memory, peaks), kept(self.memory, cosines)
        cdef int n
        for n, bins in enumerate(map(np.flatnonzero, peaks)):
            if len(bins):
                cepstra.start[n], cepstra.end[n] = bins[0] // 8 * 8, padded(bins.max() + 1)
        self.cepstra, self.bins, self.coefficients = cepstra, cepstra.mel.bins, len(cosines)
        cepstra.work = self.memory.floats(3 * self.bins)

    cdef void update(
        self, Bases w, const float* above, const float* below, const float* centroids,
        float weight, Bases anchors, float hold,
    ) noexcept nogil:
        """`above` is laid out as the bases are. `below` and `centroids` have a row for each."""
        cdef Py_ssize_t k
        for k in range(w.count):
            update_basis(
                w.rows + k * w.stride, <Cepstra*>self.cepstra, centroids + k * self.coefficients,
                weight, above + k * w.stride, below[k], anchors.rows + k * anchors.stride, hold,
            )

    def update_bases(self, bases, above, below, centroids, float weight, anchors, float hold):
        """The same, in place, for float32 arrays whose spectra are padded."""
        cdef int count = len(bases), bins = self.bins
        self.update(
            Bases(floats_of(bases, count * bins), count, bins, bins),
            floats_of(above, count * bins),
            floats_of(below, count),
            floats_of(centroids, count * self.coefficients),
            weight,
            Bases(floats_of(anchors, count * bins), count, bins, bins),
            hold,
        )
