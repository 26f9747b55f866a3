"""Tells the sources apart by how they sound, for when their places have changed.

At a change, the frames that each source led before it become examples of its voice. A later frame
is as far from a voice as its cepstrum is from the nearest example.
"""

from libc.math cimport logf
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.history cimport NOBODY, History
from streamsep._native.ilrma.state cimport MAX_ORDER, TILE, State, tile_of

import numpy as np

cdef double FEWEST_S = 1, MOST_S = 8  # of examples for each source
cdef float LEAD = 2  # of a source over the others, in a frame that counts as its own
cdef float FLOOR = 1e-4  # of a band's power, as a share of the bands' mean
cdef float CROWDING = 0.1  # the more examples, the nearer the nearest: by this power of their count
# When a change is noticed, this much sound has surely come since, and this much may have.
cdef double NEW_S = 0.9, DOUBTFUL_S = 2.5
cdef double JUDGED_S = 6
# How much nearer one voice must be, in log squared distance times seconds.
cdef float TO_NAME = 0.135, TO_EXCHANGE = 0.35


cdef class Voices:
    def __init__(self, History history, double frames_per_s):
        cdef Memory memory = Memory()
        self.memory, self.history, self.envelopes = memory, history, history.envelopes
        self.frames_per_s, self.most = frames_per_s, round(MOST_S * frames_per_s)
        self.sources, self.bands = history.sources, self.envelopes.core - 1
        self.cosines, self.levels = memory.rows(TERMS, self.bands), memory.floats(self.bands)
        for term, band in np.ndindex(TERMS, self.bands):
            angle = np.pi * (term + 1) * (band + 0.5) / self.bands
            self.cosines[<int>term][<int>band] = np.cos(angle)
        self.examples = memory.rows(self.sources, self.most * TERMS)

    cdef bint memorise(self) noexcept nogil:
        """False if a source has been heard too little; nothing may then be asked."""
        cdef int rank, t, n
        memset(self.counts, 0, sizeof(self.counts))
        for rank in range(self.newest(DOUBTFUL_S), self.envelopes.s.frames):
            t = self.history.order[rank]
            n = self.history.owner(t, LEAD)
            if n != NOBODY and self.counts[n] < self.most:
                self.describe(t, self.examples[n] + self.counts[n] * TERMS)
                self.counts[n] += 1
        for n in range(self.sources):
            if self.counts[n] < FEWEST_S * self.frames_per_s:
                return False
        self.weigh_terms()
        return True

    cdef int speaker(self) noexcept nogil:
        """The source whose voice the newest frames clearly have, in whichever row, or NOBODY."""
        cdef float far[MAX_ORDER]
        cdef int rank, n, nearest = 0
        memset(far, 0, sizeof(far))
        for rank in range(self.newest(NEW_S)):
            self.add_distances(self.history.order[rank], far)
        for n in range(self.sources):
            if far[n] < far[nearest]:
                nearest = n
        for n in range(self.sources):
            if n != nearest and far[n] < far[nearest] + TO_NAME:
                return NOBODY
        return nearest

    cdef bint hold(self, double since_change_s) noexcept nogil:
        """Exchange two rows if they clearly have each other's voices, and say so."""
        cdef float far[MAX_ORDER][MAX_ORDER]
        cdef int rank, t, a, b
        memset(far, 0, sizeof(far))
        for rank in range(self.newest(min(NEW_S + since_change_s, JUDGED_S))):
            t = self.history.order[rank]
            a = self.history.owner(t, LEAD)
            if a != NOBODY:
                self.add_distances(t, far[a])
        for a in range(self.sources):
            for b in range(a + 1, self.sources):
                if far[a][b] + far[b][a] + TO_EXCHANGE < far[a][a] + far[b][b]:
                    self.envelopes.exchange(0, self.envelopes.bands, a, b)
                    return True
        return False

    cdef int newest(self, double seconds) noexcept nogil:
        """Sort the history, and say how many of its frames make up so much sound."""
        self.history.sort()
        return min(<int>(seconds * self.frames_per_s), self.envelopes.s.frames)

    cdef void add_distances(self, int t, float* far) noexcept nogil:
        """From frame t to each voice."""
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
            far[n] += (logf(least) + CROWDING * logf(self.counts[n])) / self.frames_per_s

    cdef void describe(self, int t, float* cepstrum) noexcept nogil:
        """From the microphones' summed power, in all core bands but the lowest."""
        cdef State* s = self.envelopes.s
        cdef int band, tile, i, term, size = 2 * TILE * s.mics
        cdef const int* edges = self.envelopes.edges + 1
        cdef const float* x
        cdef float power, floor = 1e-20
        for band in range(self.bands):
            power = 0
            for tile in range(edges[band], edges[band + 1]):
                x = tile_of(s, s.x, tile) + t * size
                for i in range(size):
                    power += x[i] * x[i]
            self.levels[band] = power
            floor += FLOOR * power / self.bands
        for band in range(self.bands):
            self.levels[band] = logf(self.levels[band] + floor)
        for term in range(<int>TERMS):
            cepstrum[term] = 0
            for band in range(self.bands):
                cepstrum[term] += self.cosines[term][band] * self.levels[band]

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
