"""The base of the nodes that split one channel among taught instruments."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport padded
from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.engine.spectral cimport SpectralNode

import numpy as np


cdef extern from "nodes/ensemble.h" nogil:
    float measure(float* magnitude, const float* re, const float* im, int bins)
    void start_activations(
        float* h, float* gain, Bases w, const float* seeds, const float* usual,
        const float* support, float monophony,
    )
    void fit_activations(
        float* h, float* model, float* ratio, Bases w, const float* x, const float* gain,
        int iterations,
    )
    void find_masks(float** mask, Bases w, const float* h, const int* first, int sources)
    float apply_mask(
        float* y_re, float* y_im, const float* x_re, const float* x_im, const float* mask, int bins
    )


cdef Bases copy_bases(SpectralNode node, rows, int bins) except *:
    cdef int stride = padded(rows.shape[1])
    rows = np.pad(rows, [(0, 0), (0, stride - rows.shape[1])])
    return Bases(node.memory.copy(rows), len(rows), padded(bins), stride)


cdef class Ensemble(SpectralNode):
    """A subclass' transform() calls listen(), refines what that found, and calls share_out()."""

    def __init__(self, setup, window, int hop, dictionary):
        super().__init__(setup)
        self.frame_with(Stft(1, dictionary.sources, window, hop))
        self.bases = copy_bases(self, dictionary.bases, dictionary.fitted)
        self.first = self.memory.ints(self.outputs + 1)
        for source, first in enumerate(dictionary.first):
            self.first[<int>source] = first
        self.usual_gain = self.memory.copy(np.ones(self.bases.count))
        self.seeds = self.memory.copy(dictionary.seeds / dictionary.seeds.sum())
        self.follower = dictionary.pitches.follower(hop / self.rate)
        self.habit_rate = dictionary.pitches.habit_rate(hop / self.rate)
        self.gain = self.memory.floats(self.bases.count)
        self.support = self.memory.floats(self.bases.count)
        self.activations = self.memory.floats(self.bases.count)
        cdef float** rows = self.memory.rows(3, self.bases.bins)
        self.magnitude, self.ratio, self.model = rows[0], rows[1], rows[2]
        self.masks = self.memory.rows(self.outputs, self.bases.stride)
        self.powers = self.memory.floats(self.outputs)
        self.iterations, self.monophony = self.param("iterations"), self.param("monophony")
        self.sounding = self.meter("sounding", self.outputs)

    cdef bint listen(self) noexcept nogil:
        """Fit the frame, unless it is silent."""
        self.level = measure(self.magnitude, self.stft.x_re[0], self.stft.x_im[0], self.bases.bins)
        if self.follower is not None:
            self.follower.follow(self.stft.x_re, self.stft.x_im, 1, self.habit_rate)
            memcpy(self.support, self.follower.support, self.follower.count * sizeof(float))
        if self.level:
            start_activations(
                self.activations, self.gain, self.bases, self.seeds, self.usual_gain, self.support,
                0 if self.follower is None else self.monophony[0],
            )
            fit_activations(
                self.activations, self.model, self.ratio, self.bases, self.magnitude, self.gain,
                <int>self.iterations[0],
            )
        return self.level != 0

    cdef void share_out(self, const float* activations) noexcept nogil:
        cdef Bases whole = self.bases
        cdef int source
        cdef float total = 0
        whole.bins = whole.stride
        find_masks(self.masks, whole, activations, self.first, self.outputs)
        for source in range(self.outputs):
            self.powers[source] = 0.5 * self.powers[source] + apply_mask(
                self.stft.y_re[source], self.stft.y_im[source],
                self.stft.x_re[0], self.stft.x_im[0], self.masks[source], whole.bins,
            )
            total += self.powers[source]
        for source in range(self.outputs):
            self.sounding[source] = self.powers[source] / total if self.level and total else 0

    cdef void reset(self) noexcept nogil:
        SpectralNode.reset(self)
        if self.follower is not None:
            self.follower.reset()
        memset(self.activations, 0, self.bases.count * sizeof(float))
        memset(self.powers, 0, self.outputs * sizeof(float))
