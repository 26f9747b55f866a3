"""Turns audio into frames, and keeps those that could teach nothing out of the history."""

from libc.math cimport sqrtf
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Framer
from streamsep._native.ilrma.core cimport RUMBLE_BINS, Envelopes
from streamsep._native.ilrma.estimate cimport MAX_ORDER, TILE


cdef extern from "ilrma/tracking/intake.h" nogil:
    bint is_clipped(const float* samples, int count)


cdef class Intake:
    def __init__(self, Envelopes envelopes, int mics, window, int hop, double frames_per_s, tuning):
        cdef Memory memory = Memory()
        self.memory, self.tuning, self.envelopes = memory, tuning, envelopes
        self.framer, self.mics = Framer(window, hop), mics
        self.overlap = len(window) // hop
        self.re = memory.rows(self.mics, self.framer.bins)
        self.im = memory.rows(self.mics, self.framer.bins)
        self.remembered = round(self.tuning.recent_s * frames_per_s)
        self.recent = memory.rows(envelopes.low_bands + 1, self.remembered)
        top = TILE * envelopes.edges[envelopes.low_bands]
        self.microphones = MicrophoneCheck(
            mics, envelopes.s.mics, top, self.overlap, self.remembered, tuning
        )

    cdef void analyse(self, float** audio, int t) noexcept nogil:
        cdef int mic
        self.clipped = False
        for mic in self.microphones.chosen[:self.microphones.rows]:
            self.clipped |= is_clipped(audio[mic] + t * self.framer.hop, self.framer.size)
        for mic in range(self.mics):
            self.framer.analyse(audio[mic], t, self.re[mic], self.im[mic])

    cdef float assess(self) noexcept nogil:
        """The gain that makes the frame's level independent of the input's, or zero to drop it.

        ILRMA learns from changes of level. So a frame is kept only if several bands stand above
        their recent low, which silence, steady noise and hum do not. A clipped frame is no
        longer a sum of the sources.
        """
        cdef float power[MAX_ORDER]
        cdef const float* loudness = self.recent[self.envelopes.low_bands]
        cdef float loudest = 0
        cdef int i
        cdef bint lively = self.count_lively(self.measure(power)) >= self.tuning.lively_bands
        cdef bint dead = not self.microphones.two_work(self.re, self.im, power, lively)
        if (
            not loudness[self.next]
            or (dead and self.tuning.drop_dead)
            or (not lively and self.tuning.drop_steady)
            or (self.clipped and self.tuning.drop_clipped)
        ):
            return 0
        for i in range(self.remembered):
            loudest = max(loudest, loudness[i])
        return 1 / sqrtf((loudest + loudness[self.next]) / 2)

    cdef float measure(self, float* power) noexcept nogil:
        """Enter the frame in `recent`. Gives each microphone's `power`, and returns their sum.

        Spare microphones have no say in the loudness. They count in the bands, since they may be
        the only ones that work.
        """
        cdef int band, mic, f, bands = self.envelopes.low_bands
        cdef const int* edges = self.envelopes.edges
        cdef float in_bin, in_band, at_mic, everything = 0, in_use = 0
        self.next = (self.next + 1) % self.remembered
        memset(power, 0, self.mics * sizeof(float))
        for band in range(bands):
            in_band = 0
            for mic in range(self.mics):
                at_mic = 0
                for f in range(max(<int>RUMBLE_BINS, TILE * edges[band]), TILE * edges[band + 1]):
                    in_bin = self.re[mic][f] * self.re[mic][f] + self.im[mic][f] * self.im[mic][f]
                    in_band += in_bin
                    at_mic += in_bin
                power[mic] += at_mic
            self.recent[band][self.next] = in_band
            everything += in_band
        for mic in self.microphones.chosen[:self.microphones.rows]:
            in_use += power[mic]
        self.recent[bands][self.next] = in_use / (self.microphones.rows * TILE * edges[bands])
        return everything

    cdef int count_lively(self, float everything) noexcept nogil:
        """The bands that stand above their recent low, and hold over a trace of `everything`."""
        cdef int band, i, lively = 0
        cdef float power, low
        for band in range(self.envelopes.low_bands):
            low = power = self.recent[band][self.next]
            for i in range(self.remembered):
                low = min(low, self.recent[band][i])
            lively += power > self.tuning.lively_rise * low + 1e-7 * everything
        return lively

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
