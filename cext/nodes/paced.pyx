"""The base of spectral nodes whose work on a frame is too much for one callback."""

from libc.string cimport memset

from streamsep._native.dsp.stft cimport Stft
from streamsep._native.engine.spectral cimport SpectralNode


cdef class PacedNode(SpectralNode):
    """A subclass' transform() only calls plan(), and its take_step() does the work.

        frame              synthesis                     next frame
          |-- urgent steps --|------- the other steps -------|
          0                slack                            hop

    Steps fall due by the sample clock, so it does not matter where blocks are cut. Unless the STFT
    is a SlackStft, the urgent ones are all due at once.
    """

    def __init__(self, setup, Stft stft):
        super().__init__(setup)
        self.frame_with(stft)
        self.slack = getattr(stft, "slack", 0)
        self.x = <const float**>self.memory.zeros(self.inputs * sizeof(float*))
        self.y = <float**>self.memory.zeros(self.outputs * sizeof(float*))

    cdef void plan(self, int steps, int urgent) noexcept nogil:
        """The output needs the first `urgent` of the frame's steps."""
        cdef int step
        self.step, self.steps = 0, steps
        self.spent = self.urgent_effort = self.later_effort = 0
        for step in range(urgent):
            self.urgent_effort += self.effort(step)
        for step in range(urgent, steps):
            self.later_effort += self.effort(step)
        self.work_until(0)

    cdef void take_step(self, int step) noexcept nogil:
        """Each is taken once, in order."""

    cdef int effort(self, int step) noexcept nogil:
        """How long a step takes beside the others: at least one, and fixed from plan() on."""
        return 1

    cdef void work_until(self, int filled) noexcept nogil:
        """Take the steps that are due so many samples after the frame."""
        cdef long long due = self.urgent_effort
        if filled < self.slack:
            due = due * filled // self.slack
        else:
            due += self.later_effort * (filled - self.slack) // (self.stft.hop - self.slack)
        while self.step < self.steps and self.spent + self.effort(self.step) <= due:
            self.spent += self.effort(self.step)
            self.take_step(self.step)
            self.step += 1

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, count, filled, done = 0
        while done < frames:
            filled = self.stft.filled
            count = (self.slack if filled < self.slack else self.stft.hop) - filled
            count = min(count, frames - done)
            self.work_until(filled + count)
            for channel in range(self.inputs):
                self.x[channel] = x[channel] + done
            for channel in range(self.outputs):
                self.y[channel] = y[channel] + done
            SpectralNode.process(self, self.x, self.y, count)
            done += count

    cdef void reset(self) noexcept nogil:
        """The frame in hand is dropped, and silence is synthesised in its place."""
        cdef int channel
        SpectralNode.reset(self)
        self.step = self.steps
        for channel in range(self.outputs):
            memset(self.stft.y_re[channel], 0, self.stft.bins * sizeof(float))
            memset(self.stft.y_im[channel], 0, self.stft.bins * sizeof(float))
