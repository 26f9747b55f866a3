"""Turns audio into frames, and keeps those that could teach nothing out of the history."""

from libc.math cimport sqrtf

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Framer
from streamsep._native.ilrma.core cimport RUMBLE_BINS, Envelopes
from streamsep._native.ilrma.estimate cimport TILE


cdef extern from "ilrma/tracking/intake.h" nogil:
    bint is_clipped(const float* samples, int count)


cdef class Intake:
    def __init__(self, Envelopes envelopes, window, int hop, double frames_per_s, tuning):
        cdef Memory memory = Memory()
        self.memory, self.tuning, self.envelopes = memory, tuning, envelopes
        self.framer, self.mics = Framer(window, hop), envelopes.s.mics
        self.overlap = len(window) // hop
        self.re = memory.rows(self.mics, self.framer.bins)
        self.im = memory.rows(self.mics, self.framer.bins)
        self.remembered = round(self.tuning.recent_s * frames_per_s)
        self.recent = memory.rows(envelopes.low_bands + 1, self.remembered)
        top = TILE * envelopes.edges[envelopes.low_bands]
        self.microphones = MicrophoneCheck(
            self.mics, TILE, top, self.overlap, self.remembered, tuning
        )

    cdef void analyse(self, float** audio, int t) noexcept nogil:
        cdef int mic, f
        self.clipped = False
        for mic in range(self.mics):
            self.clipped |= is_clipped(audio[mic] + t * self.framer.hop, self.framer.size)
            self.framer.analyse(audio[mic], t, self.re[mic], self.im[mic])
            for f in range(<int>RUMBLE_BINS):
                self.re[mic][f] = self.im[mic][f] = 0

    cdef float assess(self) noexcept nogil:
        """The gain that makes the frame's level independent of the input's, or zero to drop it.

        ILRMA learns from changes of level. So a frame is kept only if several bands stand above
        their recent low, which silence, steady noise and hum do not. A clipped frame is no
        longer a sum of the sources.
        """
        cdef int band, mic, f, i, lively = 0, bands = self.envelopes.low_bands
        cdef const int* edges = self.envelopes.edges
        cdef float power, low, everything = 0, loudness, loudest = 0
        cdef bint steady, dead
        self.next = (self.next + 1) % self.remembered
        for band in range(bands):
            power = 0
            for mic in range(self.mics):
                for f in range(TILE * edges[band], TILE * edges[band + 1]):
                    power += self.re[mic][f] * self.re[mic][f] + self.im[mic][f] * self.im[mic][f]
            self.recent[band][self.next] = power
            everything += power
        loudness = everything / (self.mics * TILE * edges[bands])
        self.recent[bands][self.next] = loudness
        for band in range(bands):
            low = power = self.recent[band][self.next]
            for i in range(self.remembered):
                low = min(low, self.recent[band][i])
            lively += power > self.tuning.lively_rise * low + 1e-7 * everything
        steady = lively < self.tuning.lively_bands
        dead = not self.microphones.two_work(self.re, self.im, not steady)
        if (
            (dead and self.tuning.drop_dead)
            or (steady and self.tuning.drop_steady)
            or (self.clipped and self.tuning.drop_clipped)
            or not loudness
        ):
            return 0
        for i in range(self.remembered):
            loudest = max(loudest, self.recent[bands][i])
        return 1 / sqrtf((loudest + loudness) / 2)

    cdef bint outgrows_opening(self) noexcept nogil:
        """True once, if the frame just kept is far louder than all that ended before it.

        At first no low is known, so everything is kept: it may be music. This shows that it was
        the noise of a quiet room.
        """
        cdef const float* loudness = self.recent[self.envelopes.low_bands]
        cdef int over = self.tuning.opening_spans * self.remembered
        cdef int apart = (self.next + self.remembered - self.overlap) % self.remembered
        if self.kept >= over:
            return False
        self.kept += 1
        self.opening = max(self.opening, loudness[apart])
        if (
            self.kept >= 2 * self.overlap
            and loudness[self.next] > self.tuning.outgrown_rise * self.opening
        ):
            self.kept = over
            return True
        return False
