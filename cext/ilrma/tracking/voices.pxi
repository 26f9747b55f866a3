"""Tells the sources apart by how they sound, for when their places have changed.

At a change, the frames that each source led before it become examples of its voice. A later frame
is as far from a voice as its cepstrum is from the nearest example.
"""

from libc.math cimport logf
from libc.stdint cimport int64_t
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport State, row_of
from streamsep._native.ilrma.estimate cimport MAX_ORDER, TILE
from streamsep._native.ilrma.vectors cimport dot

import numpy as np


cdef class Voices:
    def __init__(self, History history, double frames_per_s, tuning):
        cdef Memory memory = Memory()
        self.memory, self.history, self.envelopes = memory, history, history.envelopes
        self.tuning, self.frames_per_s = tuning, frames_per_s
        self.most = round(self.tuning.most_examples_s * frames_per_s)
        self.sources, self.bands = history.sources, self.envelopes.low_bands - 1
        self.cosines, self.levels = memory.rows(TERMS, self.bands), memory.floats(self.bands)
        for term, band in np.ndindex(TERMS, self.bands):
            angle = np.pi * (term + 1) * (band + 0.5) / self.bands
            self.cosines[<int>term][<int>band] = np.cos(angle)
        self.examples = memory.rows(self.sources, self.most * TERMS)
        cdef int capacity = self.envelopes.s.capacity
        self.distances = memory.rows(capacity, self.sources)
        self.measured = <int64_t*>memory.zeros(capacity * sizeof(int64_t))

    cdef bint memorise(self) noexcept nogil:
        """False if a source has been heard too little; nothing may then be asked."""
        cdef int rank, t, n
        memset(self.counts, 0, sizeof(self.counts))
        for t in range(self.envelopes.s.capacity):
            self.measured[t] = -1
        for rank in range(self.newest(self.tuning.maybe_new_s), self.envelopes.s.frames):
            t = self.history.by_age[rank]
            n = self.history.owner(t, self.tuning.voice_ratio)
            if n != NOBODY and self.counts[n] < self.most:
                self.describe(t, self.examples[n] + self.counts[n] * TERMS)
                self.counts[n] += 1
        for n in range(self.sources):
            if self.counts[n] < self.tuning.fewest_examples_s * self.frames_per_s:
                return False
        self.weigh_terms()
        return True

    cdef int speaker(self) noexcept nogil:
        """The source whose voice the newest frames clearly have, in whichever row, or NOBODY."""
        cdef float far[MAX_ORDER]
        cdef int rank, n, nearest = 0
        memset(far, 0, sizeof(far))
        for rank in range(self.newest(self.tuning.surely_new_s)):
            self.add_distances(self.history.by_age[rank], far)
        for n in range(self.sources):
            if far[n] < far[nearest]:
                nearest = n
        for n in range(self.sources):
            if n != nearest and far[n] < far[nearest] + self.tuning.naming_margin:
                return NOBODY
        return nearest

    cdef Rows crossed_rows(self, double since_change_s) noexcept nogil:
        """Two rows that clearly have each other's voices."""
        cdef float far[MAX_ORDER][MAX_ORDER]
        cdef int rank, t, a, b
        cdef double judged_s = min(self.tuning.surely_new_s + since_change_s, self.tuning.judged_s)
        memset(far, 0, sizeof(far))
        for rank in range(self.newest(judged_s)):
            t = self.history.by_age[rank]
            a = self.history.owner(t, self.tuning.voice_ratio)
            if a != NOBODY:
                self.add_distances(t, far[a])
        for a in range(self.sources):
            for b in range(a + 1, self.sources):
                if far[a][b] + far[b][a] + self.tuning.voice_margin < far[a][a] + far[b][b]:
                    return Rows(a, b)
        return Rows(NOBODY, NOBODY)

    cdef int newest(self, double seconds) noexcept nogil:
        """Sort the history, and say how many of its frames make up so much sound."""
        self.history.sort()
        return min(<int>(seconds * self.frames_per_s), self.envelopes.s.frames)

    cdef void add_distances(self, int t, float* far) noexcept nogil:
        """From frame t to each voice, times the frame's duration."""
        cdef int n
        if self.measured[t] != self.history.born[t]:
            self.measure(t)
        for n in range(self.sources):
            far[n] += self.distances[t][n] / self.frames_per_s

    cdef void measure(self, int t) noexcept nogil:
        cdef float cepstrum[TERMS]
        cdef int n, i, term
        cdef float gap, square, least
        self.describe(t, cepstrum)
        for n in range(self.sources):
            least = 1e30
            for i in range(self.counts[n]):
                square = 1e-6
                for term in range(<int>TERMS):
                    gap = cepstrum[term] - self.examples[n][i * TERMS + term]
                    square += self.weight[term] * gap * gap
                least = min(least, square)
            self.distances[t][n] = logf(least) + self.tuning.crowding * logf(self.counts[n])
        self.measured[t] = self.history.born[t]

    cdef void describe(self, int t, float* cepstrum) noexcept nogil:
        """From the microphones' summed power, in all low bands but the lowest."""
        cdef State* s = self.envelopes.s
        cdef int band, row, term
        cdef const int* edges = self.envelopes.edges + 1
        cdef const float* x
        cdef float power, floor = 1e-20
        for band in range(self.bands):
            power = 0
            for row in range(2 * s.mics * edges[band], 2 * s.mics * edges[band + 1]):
                x = row_of(s, s.x, row) + t * TILE
                power += dot(x, x, TILE)
            self.levels[band] = power
            floor += self.tuning.voice_floor * power / self.bands
        for band in range(self.bands):
            self.levels[band] = logf(self.levels[band] + floor)
        for term in range(<int>TERMS):
            cepstrum[term] = dot(self.cosines[term], self.levels, self.bands)

    cdef void weigh_terms(self) noexcept nogil:
        cdef int term, n, i
        cdef float mean, variance
        cdef const float* values
        for term in range(<int>TERMS):
            variance = 1e-6
            for n in range(self.sources):
                values, mean = self.examples[n] + term, 0
                for i in range(self.counts[n]):
                    mean += values[i * TERMS] / self.counts[n]
                for i in range(self.counts[n]):
                    variance += (values[i * TERMS] - mean) ** 2 / self.counts[n]
            self.weight[term] = 1 / variance
