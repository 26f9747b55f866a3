from libc.math cimport lround

from streamsep._native.dsp.line cimport Line, clear_lines, new_lines, push, tap
from streamsep._native.dsp.line_blocks cimport copy_recent, push_block
from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport BLOCK, Node


cdef class Align(Node):
    """A fixed delay that counts as latency. It lines parallel branches up."""

    cdef Line* lines

    def __init__(self, setup, int frames):
        super().__init__(setup)
        self.latency = frames
        self.lines = new_lines(self.memory, self.outputs, frames + BLOCK)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel
        for channel in range(self.outputs):
            push_block(&self.lines[channel], x[channel], frames)
            copy_recent(y[channel], &self.lines[channel], frames, self.latency)


cdef class Delay(Node):
    """A delay that is meant to be heard. A new time is reached by a crossfade, not a glide."""

    cdef const double* delay_ms
    cdef Line* lines
    cdef int longest, before, now, wanted
    cdef Ramp fade  # the share of `before`

    def __init__(self, setup, double longest_ms):
        super().__init__(setup)
        self.delay_ms = self.param("delay_ms")
        self.longest = lround(longest_ms * self.rate / 1000)
        self.lines = new_lines(self.memory, self.outputs, self.longest)

    cdef void update(self) noexcept nogil:
        self.wanted = min(lround(self.delay_ms[0] * self.rate / 1000), self.longest)
        if self.ramp == 0:
            self.now = self.wanted

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        cdef float share, sample
        for i in range(frames):
            if self.wanted != self.now and not self.fade.left:
                self.before, self.now = self.now, self.wanted
                aim(&self.fade, 1, 0)
                aim(&self.fade, 0, self.ramp)
            share = advance(&self.fade)
            for channel in range(self.outputs):
                push(&self.lines[channel], x[channel][i])
                sample = tap(&self.lines[channel], self.now)
                y[channel][i] = sample + share * (tap(&self.lines[channel], self.before) - sample)

    cdef void reset(self) noexcept nogil:
        clear_lines(self.lines, self.outputs)
