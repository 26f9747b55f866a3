"""Streaming analysis and overlap-add synthesis."""

from libc.string cimport memcpy, memmove, memset

from streamsep._native.dsp.fft cimport Fft, fft_size
from streamsep._native.dsp.memory cimport Memory

import numpy as np


cdef extern from "dsp/stft.h" nogil:
    ctypedef struct FftPlan:
        pass

    void fft_forward(const FftPlan* plan, const float* x, const float* window, float* re, float* im)
    void fft_inverse(const FftPlan* plan, const float* re, const float* im, float* x, int first)


def sine_window(int length):
    """The square root of a Hann window, with no zero at either end."""
    return np.sin(np.pi * (np.arange(length) + 0.5) / length)


def low_delay_windows(int length, int span):
    """Analysis and synthesis windows for frames of `length` that delay by no more than `span`: the
    falling half is shortened (Mauler and Martin, 2007)."""
    falling = sine_window(span)[span // 2:]
    rising = length - len(falling)
    analysis = np.concatenate([sine_window(2 * rising)[:rising], falling])
    return analysis, sine_window(span) ** 2 / analysis[length - span:]


def dual_window(analysis, int hop, shape=None):
    """The synthesis window that undoes `analysis`, shaped like it unless told otherwise.

    A shorter `shape` covers the newest samples of the frame, and lowers the latency to its length.
    """
    shape = analysis if shape is None else shape
    phase = np.arange(len(shape)) % hop
    overlap = np.bincount(phase, shape * analysis[len(analysis) - len(shape):])
    return shape / overlap[phase]


cdef class Stft:
    """Every `hop` samples: spectra x of the last window, the owner's transform, spectra y out.

    Frames are padded with zeros to `size` points, by default the next that Fft takes.
    """

    def __init__(self, int inputs, int outputs, analysis, int hop, synthesis=None, int size=0):
        if not 0 < hop <= len(analysis if synthesis is None else synthesis) <= len(analysis):
            raise ValueError("the hop must fit in the synthesis window, and that in the frame")
        self.inputs, self.outputs, self.window, self.hop = inputs, outputs, len(analysis), hop
        self.fft = Fft(fft_size(max(size, self.window)))
        self.size, self.bins = self.fft.size, self.fft.bins
        synthesis = dual_window(analysis, hop, synthesis)
        self.span = len(synthesis)
        self.latency = self.span - 1

        cdef Memory memory = Memory()
        self.memory = memory
        self.analysis = memory.copy(np.pad(analysis, (0, self.size - self.window)))
        self.synthesis = memory.copy(synthesis)
        self.frame = memory.floats(self.size)
        self.heard, self.overlap = memory.rows(inputs, self.size), memory.rows(outputs, self.span)
        self.x_re, self.x_im = memory.rows(inputs, self.bins), memory.rows(inputs, self.bins)
        self.y_re, self.y_im = memory.rows(outputs, self.bins), memory.rows(outputs, self.bins)

    cdef void run(
        self, const float** x, float** y, int frames, Transform transform, void* owner
    ) noexcept nogil:
        cdef int channel, count, done = 0
        while done < frames:
            count = min(frames - done, self.hop - self.filled)
            for channel in range(self.inputs):
                memcpy(
                    self.heard[channel] + self.window - self.hop + self.filled,
                    x[channel] + done,
                    count * sizeof(float),
                )
            for channel in range(self.outputs):
                memcpy(
                    y[channel] + done,
                    self.overlap[channel] + self.filled + 1,
                    count * sizeof(float),
                )
            done += count
            self.filled += count
            if self.filled == self.hop:
                self.filled = 0
                for channel in range(self.inputs):
                    self.analyse(channel)
                transform(owner)
                for channel in range(self.outputs):
                    self.synthesise(channel)
                    # The sample that completes a frame is answered by that frame's first.
                    y[channel][done - 1] = self.overlap[channel][0]

    cdef void analyse(self, int channel) noexcept nogil:
        cdef float* heard = self.heard[channel]
        cdef const FftPlan* plan = <FftPlan*>self.fft.plan
        fft_forward(plan, heard, self.analysis, self.x_re[channel], self.x_im[channel])
        memmove(heard, heard + self.hop, (self.window - self.hop) * sizeof(float))

    cdef void synthesise(self, int channel) noexcept nogil:
        cdef float* overlap = self.overlap[channel]
        cdef const float* newest = self.frame + self.window - self.span
        cdef const float* window = self.synthesis
        cdef int i, hop = self.hop, kept = self.span - self.hop
        cdef const FftPlan* plan = <FftPlan*>self.fft.plan
        fft_inverse(plan, self.y_re[channel], self.y_im[channel], self.frame, newest - self.frame)
        for i in range(kept):
            overlap[i] = overlap[i + hop] + newest[i] * window[i]
        for i in range(kept, self.span):
            overlap[i] = newest[i] * window[i]

    cdef void reset(self) noexcept nogil:
        cdef int channel
        for channel in range(self.inputs):
            memset(self.heard[channel], 0, self.window * sizeof(float))
        for channel in range(self.outputs):
            memset(self.overlap[channel], 0, self.span * sizeof(float))
