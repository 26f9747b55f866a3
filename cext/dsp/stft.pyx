"""Analysis and overlap-add synthesis: Stft for a stream, Framer for a signal in memory."""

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


cdef void run_hops(
    const Hops* hops, int* filled, const float** x, float** y, int frames, Transform step,
    void* owner,
) noexcept nogil:
    """Call step(owner) whenever a hop is complete. `filled` counts the samples since the last."""
    cdef int channel, count, done = 0
    cdef size_t size
    while done < frames:
        count = min(frames - done, hops.hop - filled[0])
        size = count * sizeof(float)
        for channel in range(hops.inputs):
            memcpy(hops.gathered[channel] + hops.offset + filled[0], x[channel] + done, size)
        for channel in range(hops.outputs):
            memcpy(y[channel] + done, hops.ready[channel] + filled[0] + 1, size)
        done += count
        filled[0] += count
        if filled[0] == hops.hop:
            filled[0] = 0
            step(owner)
            # The sample that completes a hop is answered by the first that comes of it.
            for channel in range(hops.outputs):
                y[channel][done - 1] = hops.ready[channel][0]


cdef void step_stft(Stft stft, Transform transform, void* owner) noexcept nogil:
    """With a new hop at the end of each window in `heard`, put the next hop first in `overlap`."""
    cdef int channel
    for channel in range(stft.inputs):
        stft.analyse(channel)
    transform(owner)
    for channel in range(stft.outputs):
        stft.synthesise(channel)


ctypedef struct Call:  # of step_stft
    void* stft
    Transform transform
    void* owner


cdef void step_call(void* arguments) noexcept nogil:
    cdef Call* call = <Call*>arguments
    step_stft(<Stft>call.stft, call.transform, call.owner)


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
        cdef Hops hops = Hops(
            self.inputs, self.outputs, self.hop, self.heard, self.window - self.hop, self.overlap
        )
        cdef Call call = Call(<void*>self, transform, owner)
        run_hops(&hops, &self.filled, x, y, frames, step_call, &call)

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


cdef class Framer:
    """Frame t of a signal is the window's length from sample t * hop on.

    That length must be one that Fft takes, and the signal must come from a Memory.
    """

    def __init__(self, window, int hop):
        self.memory, self.fft = Memory(), Fft(len(window))
        self.size, self.hop, self.bins = self.fft.size, hop, self.fft.bins
        self.window, self.frame = self.memory.copy(window), self.memory.floats(self.size)

    cdef size_t length(self, int frames) noexcept nogil:
        """The samples that so many frames cover."""
        return <size_t>(frames - 1) * self.hop + self.size

    cdef void analyse(self, const float* signal, int t, float* re, float* im) noexcept nogil:
        fft_forward(<FftPlan*>self.fft.plan, signal + <size_t>t * self.hop, self.window, re, im)

    cdef void overlap_add(
        self, float* signal, int t, const float* re, const float* im
    ) noexcept nogil:
        """To synthesise: clear the signal, add each frame, then normalise()."""
        cdef const float* frame = self.frame
        cdef const float* window = self.window
        cdef int i
        self.fft.inverse(re, im, self.frame)
        signal += <size_t>t * self.hop
        for i in range(self.size):
            signal[i] += frame[i] * window[i]

    cdef void normalise(self, float* signal, int frames) noexcept nogil:
        """Divide by the sum of the squared windows, but by no less than 0.01 where they fade."""
        cdef float* squares = self.frame
        cdef const float* window = self.window
        cdef int part, t, i, into, span = min(self.hop, self.size)
        cdef int reach = (self.size - 1) // self.hop  # so many earlier frames cover a hop too
        for part in range(frames + reach):
            memset(squares, 0, span * sizeof(float))
            for t in range(max(0, part - reach), min(part + 1, frames)):
                into = (part - t) * self.hop
                for i in range(min(span, self.size - into)):
                    squares[i] += window[into + i] * window[into + i]
            for i in range(min(span, self.size - max(0, part - frames + 1) * self.hop)):
                signal[i] /= max(squares[i], <float>0.01)
            signal += self.hop
