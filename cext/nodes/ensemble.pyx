"""The base of the nodes that split one channel among taught instruments."""

from libc.math cimport sqrtf
from libc.string cimport memset

from streamsep._native.dsp.memory cimport padded
from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.engine.spectral cimport SpectralNode
from streamsep._native.nodes.paced cimport PacedNode

import numpy as np


cdef extern from "nodes/ensemble.h" nogil:
    enum: TURNS

    ctypedef struct Cull:
        float most, bar

    float measure(float* magnitude, const float* re, const float* im, int bins)
    void propose(
        float* fresh, float* gain, Bases w, const float* seeds, const float* usual,
        const float* support, float monophony, int turn,
    )
    Cull start_activations(float* h, float* model, Bases w, const float* fresh)
    void update_activations(
        float* h, float* model, float* ratio, Cull* cull, Bases w, const float* x, const float* gain
    )
    void find_masks(float** mask, Bases w, const float* h, const int* first, int sources)
    float apply_mask(
        float* y_re, float* y_im, const float* x_re, const float* x_im, const float* mask, int bins
    )


cdef Bases copy_bases(SpectralNode node, rows, int bins) except *:
    cdef int stride = padded(rows.shape[1])
    rows = np.pad(rows, [(0, 0), (0, stride - rows.shape[1])])
    return Bases(node.memory.copy(rows), len(rows), padded(bins), stride)


cdef class Ensemble(PacedNode):
    """Fits each frame to the bases, and shares it out by masks. A subclass may refine the fit,
    replace what the masks gave, and adapt to the frame. None of that is asked of it in silence."""

    def __init__(self, setup, Stft stft, dictionary):
        super().__init__(setup, stft)
        self.bases = copy_bases(self, dictionary.bases, dictionary.fitted)
        cdef int number, count = self.bases.count
        self.first = self.memory.ints(self.outputs + 1)
        for number, first in enumerate(dictionary.first):
            self.first[number] = first
        self.usual_gain = self.memory.copy(np.ones(count))
        seeds = dictionary.pitches.seeds(count)
        self.seeds = self.memory.copy(seeds / seeds.sum())
        self.follower = dictionary.pitches.follower(stft.hop / self.rate, count)
        self.habit_rate = dictionary.pitches.habit_rate(stft.hop / self.rate)
        cdef float** rows = self.memory.rows(4, count)
        self.fresh, self.gain, self.activations, self.refined = rows[0], rows[1], rows[2], rows[3]
        rows = self.memory.rows(3, self.bases.bins)
        self.magnitude, self.ratio, self.model = rows[0], rows[1], rows[2]
        self.cull = self.memory.zeros(sizeof(Cull))
        self.masks = self.memory.rows(self.outputs, self.bases.stride)
        self.powers = self.memory.floats(self.outputs)
        self.iterations, self.monophony = self.param("iterations"), self.param("monophony")
        self.sounding = self.meter("sounding", self.outputs)

    cdef int count_refinements(self) noexcept nogil:
        return 0

    cdef void refine(self) noexcept nogil:
        """One step on `refined`."""

    cdef void filter(self) noexcept nogil:
        """After the masks have been applied."""

    cdef void adapt(self) noexcept nogil:
        """After the frame has been put out."""

    cdef void transform(self) noexcept nogil:
        self.updates, self.refinements = <int>self.iterations[0], self.count_refinements()
        cdef int steps = self.updates + self.refinements + 5
        self.plan(steps, steps - 1)

    cdef int stage_of(self, int step) noexcept nogil:
        if step < UPDATE + self.updates:
            return min(step, <int>UPDATE)
        step -= UPDATE + self.updates
        return REFINE if step < self.refinements else SHARE_OUT + step - self.refinements

    cdef int effort(self, int step) noexcept nogil:
        """About the bases that it reads in a busy frame, by the fifty."""
        cdef int stage = self.stage_of(step)
        if stage == UPDATE:
            return max(1, 12 // (step - START))
        return 10 if stage == START else 6 if stage == LISTEN else 2

    cdef void take_step(self, int step) noexcept nogil:
        cdef int stage = self.stage_of(step)
        if stage == LISTEN:
            self.listen()
        elif stage == SHARE_OUT:
            self.share_out()
        elif not self.level:
            return
        elif stage == START:
            self.start_fit()
        elif stage == UPDATE:
            self.update_fit()
        elif stage == REFINE:
            self.refine()
        elif stage == FILTER:
            self.filter()
        else:
            self.adapt()

    cdef void listen(self) noexcept nogil:
        self.level = measure(self.magnitude, self.stft.x_re[0], self.stft.x_im[0], self.bases.bins)
        if self.follower is not None:
            self.follower.follow(self.stft.x_re, self.stft.x_im, 1, self.habit_rate)

    cdef void start_fit(self) noexcept nogil:
        propose(
            self.fresh, self.gain, self.bases, self.seeds, self.usual_gain,
            NULL if self.follower is None else self.follower.support, self.monophony[0], self.turn,
        )
        self.turn = (self.turn + 1) % TURNS
        (<Cull*>self.cull)[0] = start_activations(
            self.activations, self.model, self.bases, self.fresh
        )

    cdef void update_fit(self) noexcept nogil:
        cdef int k
        update_activations(
            self.activations, self.model, self.ratio, <Cull*>self.cull, self.bases, self.magnitude,
            self.gain,
        )
        for k in range(self.bases.count):
            self.refined[k] = self.activations[k] * self.activations[k]

    cdef void share_out(self) noexcept nogil:
        cdef Bases whole = self.bases
        cdef int k, source
        cdef float total = 0
        for k in range(self.bases.count):
            self.refined[k] = sqrtf(self.refined[k]) if self.level else self.activations[k]
        whole.bins = whole.stride
        find_masks(self.masks, whole, self.refined, self.first, self.outputs)
        for source in range(self.outputs):
            self.powers[source] = 0.5 * self.powers[source] + apply_mask(
                self.stft.y_re[source], self.stft.y_im[source],
                self.stft.x_re[0], self.stft.x_im[0], self.masks[source], whole.bins,
            )
            total += self.powers[source]
        for source in range(self.outputs):
            self.sounding[source] = self.powers[source] / total if self.level and total else 0

    cdef void reset(self) noexcept nogil:
        PacedNode.reset(self)
        if self.follower is not None:
            self.follower.reset()
        memset(self.activations, 0, self.bases.count * sizeof(float))
        memset(self.powers, 0, self.outputs * sizeof(float))
