"""Spectral gains with no latency at all."""

from libc.string cimport memcpy, memmove, memset

from streamsep._native.dsp.fft cimport Fft, fft_size
from streamsep._native.dsp.stft cimport Stft, Transform, step_stft


cdef extern from "dsp/instant.h" nogil:
    enum:
        TILE

    void find_powers(const float* re, const float* im, float* power, int bins)
    void log_gains(const float* heard, const float* kept, float step, float* gains, int points)
    void minimum_phase(float* cepstrum, float* h, int count)
    void filter_fading(
        const float* x, float* y, int count, const float* before, const float* after, int taps,
        int done, int hop,
    )


cdef enum:
    SPARE = 32  # samples that filter_fading may overrun


cdef class InstantStft(Stft):
    """Nothing is synthesised. The share of the power that the transform keeps of a frame becomes a
    minimum-phase filter of about `taps`, and output k is input k through that from the next sample
    on. So the gains are coarser and later than an Stft's, and they turn the phase."""

    cdef readonly int taps
    cdef Fft coarse
    cdef float** signal  # for each output: `taps` samples from before this hop, then the hop
    cdef float** before  # the filters at the start of this hop,
    cdef float** after  # and at its end
    cdef float** powers  # of the frame's bins, as heard and as kept
    cdef float* gains
    cdef const float* zeros
    cdef float* cepstrum
    cdef float* filtered

    def __init__(self, int inputs, int outputs, analysis, int hop, int taps):
        super().__init__(inputs, outputs, analysis, hop)
        self.latency, self.taps = 0, fft_size(taps)
        # So that frames fall in other callbacks than those of an Stft with a hop of about `taps`.
        self.filled = min(hop, taps) // 2
        self.coarse = Fft(self.taps)
        self.signal = self.memory.rows(outputs, self.taps + hop + SPARE)
        self.before = self.memory.rows(outputs, self.taps)
        self.after = self.memory.rows(outputs, self.taps)
        self.powers = self.memory.rows(2, self.bins + self.size // self.taps + SPARE)
        self.gains, self.zeros = self.memory.floats(self.taps), self.memory.floats(self.taps)
        self.cepstrum = self.memory.floats(TILE + self.taps) + TILE
        self.filtered = self.memory.floats(hop + SPARE)
        self.reset()

    cdef void run(
        self, const float** x, float** y, int frames, Transform transform, void* owner
    ) noexcept nogil:
        cdef int channel, count, done = 0
        cdef float* newest
        while done < frames:
            count = min(frames - done, self.hop - self.filled)
            for channel in range(self.inputs):
                newest = self.heard[channel] + self.window - self.hop + self.filled
                memcpy(newest, x[channel] + done, count * sizeof(float))
            for channel in range(self.outputs):
                self.filter(channel, x[channel] + done, y[channel] + done, count)
            done += count
            self.filled = (self.filled + count) % self.hop
            if self.filled == 0:
                step_stft(self, transform, owner)

    cdef void filter(self, int channel, const float* x, float* y, int count) noexcept nogil:
        cdef float* newest = self.signal[channel] + self.taps + self.filled
        memcpy(newest, x, count * sizeof(float))
        filter_fading(
            newest, self.filtered, count, self.before[channel], self.after[channel], self.taps,
            self.filled, self.hop,
        )
        memcpy(y, self.filtered, count * sizeof(float))

    cdef void synthesise(self, int channel) noexcept nogil:
        cdef float** powers = self.powers
        find_powers(self.x_re[channel], self.x_im[channel], powers[0], self.bins)
        find_powers(self.y_re[channel], self.y_im[channel], powers[1], self.bins)
        log_gains(powers[0], powers[1], self.taps / <float>self.size, self.gains, self.coarse.bins)
        self.coarse.inverse(self.gains, self.zeros, self.cepstrum)
        self.before[channel], self.after[channel] = self.after[channel], self.before[channel]
        minimum_phase(self.cepstrum, self.after[channel], self.taps)
        memmove(self.signal[channel], self.signal[channel] + self.hop, self.taps * sizeof(float))

    cdef void reset(self) noexcept nogil:
        cdef int channel
        Stft.reset(self)
        for channel in range(self.outputs):
            memset(self.signal[channel], 0, (self.taps + self.hop) * sizeof(float))
            memset(self.before[channel], 0, self.taps * sizeof(float))
            memset(self.after[channel], 0, self.taps * sizeof(float))
            self.before[channel][0] = self.after[channel][0] = 1
