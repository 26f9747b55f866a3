"""Turns audio into frames, and keeps those that could teach nothing out of the history."""

from libc.math cimport sqrtf

from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.channels cimport Channels
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.state cimport RUMBLE_BINS, TILE

# Steady noise seldom stands this far above its low, and hardly ever in this many bands.
cdef float RISE = 6
cdef int LIVELY_BANDS = 5
cdef int OVERLAP = 4  # frames that share a sample
cdef float OUTGROWN = 100


cdef extern from "ilrma/intake.h" nogil:
    bint is_clipped(const float* samples, int count)


cdef class Intake:
    def __init__(self, Envelopes envelopes, window, int remembered):
        cdef Memory memory = Memory()
        self.memory, self.fft, self.envelopes = memory, Fft(len(window)), envelopes
        self.mics, self.remembered = envelopes.s.mics, remembered
        self.window, self.frame = memory.copy(window), memory.floats(self.fft.size)
        self.re = memory.rows(self.mics, self.fft.bins)
        self.im = memory.rows(self.mics, self.fft.bins)
        self.recent = memory.rows(envelopes.core + 1, remembered)
        top = TILE * envelopes.edges[envelopes.core]
        self.channels = Channels(self.mics, TILE, top, OVERLAP, remembered)

    cdef void analyse(self, float** audio, int start) noexcept nogil:
        cdef int mic, i
        cdef const float* samples
        cdef const float* window = self.window
        cdef float* frame = self.frame
        self.clipped = False
        for mic in range(self.mics):
            samples = audio[mic] + start
            self.clipped |= is_clipped(samples, self.fft.size)
            for i in range(self.fft.size):
                frame[i] = samples[i] * window[i]
            self.fft.forward(frame, self.re[mic], self.im[mic])
            for i in range(<int>RUMBLE_BINS):
                self.re[mic][i] = self.im[mic][i] = 0

    cdef float assess(self) noexcept nogil:
        """The gain that makes the frame's level independent of the input's, or zero to drop it.

        ILRMA learns from changes of level. So a frame is kept only if several bands stand above
        their recent low, which silence, steady noise and hum do not. A clipped frame is no
        longer a sum of the sources.
        """
        cdef int band, mic, f, i, lively = 0, core = self.envelopes.core
        cdef const int* edges = self.envelopes.edges
        cdef float power, low, everything = 0, loudness, loudest = 0
        self.next = (self.next + 1) % self.remembered
        for band in range(core):
            power = 0
            for mic in range(self.mics):
                for f in range(TILE * edges[band], TILE * edges[band + 1]):
                    power += self.re[mic][f] * self.re[mic][f] + self.im[mic][f] * self.im[mic][f]
            self.recent[band][self.next] = power
            everything += power
        loudness = everything / (self.mics * TILE * edges[core])
        self.recent[core][self.next] = loudness
        for band in range(core):
            low = power = self.recent[band][self.next]
            for i in range(self.remembered):
                low = min(low, self.recent[band][i])
            lively += power > RISE * low + 1e-7 * everything
        if not self.channels.are_two(self.re, self.im, lively >= LIVELY_BANDS):
            return 0
        if lively < LIVELY_BANDS or self.clipped:
            return 0
        for i in range(self.remembered):
            loudest = max(loudest, self.recent[core][i])
        return 1 / sqrtf((loudest + loudness) / 2)

    cdef bint outgrows_opening(self) noexcept nogil:
        """True once, if the frame just kept is far louder than all that ended before it.

        At first no low is known, so everything is kept: it may be music. This shows that it was
        the noise of a quiet room.
        """
        cdef const float* loudness = self.recent[self.envelopes.core]
        cdef int over = 2 * self.remembered
        cdef int apart = (self.next + self.remembered - OVERLAP) % self.remembered
        if self.kept >= over:
            return False
        self.kept += 1
        self.opening = max(self.opening, loudness[apart])
        if self.kept >= 2 * OVERLAP and loudness[self.next] > OUTGROWN * self.opening:
            self.kept = over
            return True
        return False
