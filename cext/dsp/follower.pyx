"""Says, frame by frame, which bases of a dictionary lie at the notes that are being played."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory, floats_of
from streamsep._native.dsp.nmf cimport Bases

import numpy as np


cdef extern from "dsp/follower.h" nogil:
    enum: CANDIDATES, MOST_VOICES

    ctypedef struct Following:
        float evidence, stay, release, cushion, doubt
        int smoothing

    ctypedef struct Candidate:
        int cell

    ctypedef struct Follower:
        Following rules
        Bases templates
        int lowest, voices
        const int* first
        const float* prior
        const float* toll
        const float* pliancy
        float* habit
        float* expected
        float* belief
        float* match
        float* plausible
        float* held
        float* roots
        float* contrast
        Candidate* candidates
        float* shared

    void follow_frame(Follower* s, float** re, float** im, int channels, float rate)


cdef int* kept_ints(Memory memory, values) except NULL:
    cdef int* kept = memory.ints(len(values))
    for place, value in enumerate(values):
        kept[<int>place] = value
    return kept


cdef class PitchFollower:
    """`cells` has each basis' row in the templates, or -1 for one that is always supported."""

    def __init__(self, rules, templates, int lowest, first, prior, toll, pliancy, cells):
        cdef int count = len(templates), bins = templates.shape[1], voices = len(first) - 1
        if (
            bins % 8
            or not 0 <= lowest < bins
            or not 0 < voices <= MOST_VOICES
            or first[0] != 0
            or min(np.diff(first)) < 2
            or not first[voices] == len(prior) == len(toll) == len(pliancy) == count
            or max(cells) >= count
        ):
            raise ValueError("the voices do not fit their templates")
        self.memory = Memory()
        cdef Follower* s = <Follower*>self.memory.zeros(sizeof(Follower))
        s.rules, s.lowest, s.voices = rules, lowest, voices
        s.templates = Bases(self.memory.copy(templates), count, bins, bins)
        s.first = kept_ints(self.memory, first)
        s.prior, s.toll = self.memory.copy(prior), self.memory.copy(toll)
        s.pliancy = self.memory.copy(pliancy)
        cdef float** rows = self.memory.rows(6, count)
        s.habit, s.expected, s.belief = rows[0], rows[1], rows[2]
        s.match, s.plausible, s.held = rows[3], rows[4], rows[5]
        s.roots, s.contrast = self.memory.floats(bins), self.memory.floats(bins)
        s.candidates = <Candidate*>self.memory.zeros(voices * CANDIDATES * sizeof(Candidate))
        s.shared = self.memory.floats(voices * CANDIDATES * CANDIDATES)
        self.state, self.cells, self.count = s, kept_ints(self.memory, cells), len(cells)
        self.support = self.memory.floats(self.count)

    cdef void follow(self, float** re, float** im, int channels, float rate) noexcept nogil:
        cdef Follower* s = <Follower*>self.state
        cdef int k
        follow_frame(s, re, im, channels, rate)
        for k in range(self.count):
            self.support[k] = min(s.held[self.cells[k]], 1) if self.cells[k] >= 0 else 1

    cdef void reset(self) noexcept nogil:
        cdef Follower* s = <Follower*>self.state
        memset(s.habit, 0, s.templates.count * sizeof(float))
        memset(s.belief, 0, s.templates.count * sizeof(float))
        memset(s.held, 0, s.templates.count * sizeof(float))

    def supports(self, magnitudes, float rate):
        """Frames by bases, for magnitudes that are frames by bins. It goes on from its last."""
        cdef Py_ssize_t t, frames = len(magnitudes), bins = (<Follower*>self.state).templates.bins
        band = np.ascontiguousarray(magnitudes[:, :bins], np.float32)
        found, zeros = np.empty((frames, self.count), np.float32), np.zeros(bins, np.float32)
        cdef float* re = floats_of(band, frames * bins)
        cdef float* im = floats_of(zeros, bins)
        cdef float* to = floats_of(found, frames * self.count)
        with nogil:
            for t in range(frames):
                self.follow(&re, &im, 1, rate)
                memcpy(to + t * self.count, self.support, self.count * sizeof(float))
                re += bins
        return found
