"""Where the talkers around a head are.

A sound's onset reaches the ears before its echoes do. So each frame in which many bins rise, and
agree on one delay between the ears, votes for that direction. Talkers are the peaks of the votes.
"""

from libc.math cimport sqrtf
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Stft

import numpy as np

cdef double LOWEST_HZ = 200, HIGHEST_HZ = 3000
cdef float RISE = 3, RISE_S = 0.03  # an onset has so many times the mean power of this long
cdef float ENOUGH_BINS = 3  # that rise, for a whole vote
cdef float AGREEMENT = 0.6  # of those bins; from here to one, the vote grows
cdef float MEMORY_S = 3
cdef float FEWEST_VOTES = 0.006, WEAKEST = 0.12  # for a talker: in a frame, and of the strongest's
cdef int APART = 3  # directions, or two peaks are one talker


def ear_delays_s(hertz):
    """Bins by directions. Long waves are delayed more than the way round the head explains."""
    radians, long_wave = np.radians(np.linspace(-90, 90, DIRECTIONS)), 1 / (1 + (hertz / 1100) ** 2)
    around = np.outer(1 - long_wave, radians + np.sin(radians))
    return 0.0875 / 343 * (np.outer(long_wave, 3.1 * np.sin(radians)) + around)


cdef class Compass:
    """It listens to the first two inputs of `stft`."""

    def __init__(self, Stft stft, double rate):
        self.memory, self.stft, self.hop_s = Memory(), stft, stft.hop / rate
        self.first = round(LOWEST_HZ * stft.size / rate)
        self.end = round(HIGHEST_HZ * stft.size / rate)
        self.lately = self.memory.floats(self.end)
        self.waves = <float**>self.memory.zeros(self.end * sizeof(float*))
        hertz = np.arange(self.end) * rate / stft.size
        for f, phase in enumerate(2 * np.pi * hertz[:, None] * ear_delays_s(hertz)):
            self.waves[<int>f] = self.memory.copy([np.cos(phase), -np.sin(phase)])
        self.reset()

    cdef void listen(self) noexcept nogil:
        """To the frame that was analysed last."""
        cdef float** re = self.stft.x_re
        cdef float** im = self.stft.x_im
        cdef float[DIRECTIONS] match
        cdef float power, onset, cross_re, cross_im, scale, vote, rising = 0
        cdef int f, d, best = 0
        memset(match, 0, sizeof(match))
        for f in range(self.first, self.end):
            power = re[0][f] * re[0][f] + im[0][f] * im[0][f]
            power += re[1][f] * re[1][f] + im[1][f] * im[1][f]
            onset = 1 - RISE * self.lately[f] / (power + 1e-18)
            self.lately[f] += self.hop_s / RISE_S * (power - self.lately[f])
            if onset > 0 and power > 1e-18:
                cross_re = (re[0][f] * re[1][f] + im[0][f] * im[1][f]) / power
                cross_im = (im[0][f] * re[1][f] - re[0][f] * im[1][f]) / power
                # The floor keeps the hiss of a dead ear from having a direction.
                scale = onset / sqrtf(cross_re * cross_re + cross_im * cross_im + <float>1e-3)
                cross_re, cross_im, rising = scale * cross_re, scale * cross_im, rising + onset
                for d in range(<int>DIRECTIONS):
                    match[d] += cross_re * self.waves[f][d]
                    match[d] += cross_im * self.waves[f][DIRECTIONS + d]
        for d in range(<int>DIRECTIONS):
            if match[d] > match[best]:
                best = d
        vote = max(0, match[best] / (rising + 0.2 * ENOUGH_BINS) - AGREEMENT) / (1 - AGREEMENT)
        vote *= min(1, rising / ENOUGH_BINS)
        self.age_s = min(self.age_s + self.hop_s, MEMORY_S)
        for d in range(<int>DIRECTIONS):
            scale = max(0, 1 - <float>abs(d - best) / APART)
            self.votes[d] += self.hop_s / self.age_s * (scale * vote - self.votes[d])
        self.find_talkers()

    cdef void find_talkers(self) noexcept nogil:
        cdef float least = FEWEST_VOTES
        cdef int d, other
        for d in range(<int>DIRECTIONS):
            least = max(least, WEAKEST * self.votes[d])
        self.count = 0
        for d in range(<int>DIRECTIONS):
            if self.votes[d] < least:
                continue
            for other in range(max(0, d - APART), min(d + APART + 1, <int>DIRECTIONS)):
                if self.votes[other] > self.votes[d]:
                    break
            else:
                self.talkers[self.count] = 5 * d - 90
                self.count += 1

    cdef void reset(self) noexcept nogil:
        memset(self.lately, 0, self.end * sizeof(float))
        memset(self.votes, 0, sizeof(self.votes))
        self.count, self.age_s = 0, 1  # as if a second had passed without a vote
