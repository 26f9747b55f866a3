from libc.math cimport exp, fabsf, log10, pow
from libc.stdint cimport int64_t

from streamsep._native.dsp.line cimport Line, clear_lines, new_lines, push, tap
from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport Node

# Gains are summed as integers, so that the average returns to exactly one.
cdef double UNITY = 2.0 ** 40


ctypedef struct Held:
    int64_t until
    double gain


cdef class Limiter(Node):
    """One gain for all channels: the least that the look-ahead needs, released slowly, then
    averaged over the look-ahead. Sound that stays under the ceiling passes bit for bit."""

    cdef const double* ceiling_db
    cdef const double* release_ms
    cdef float* reduction_db
    cdef Ramp ceiling
    cdef double release, envelope
    cdef Line* lines
    cdef int span  # the look-ahead and the present sample
    cdef int mask  # the capacity of `held` and `cuts`, a power of two, less one
    cdef int64_t clock
    cdef Held* held  # a ring of rising gains, from `first` up to `last`
    cdef int64_t first, last
    cdef int64_t* cuts  # UNITY less each of the last `span` gains
    cdef int64_t total_cut

    def __init__(self, setup, int lookahead):
        super().__init__(setup)
        self.ceiling_db, self.release_ms = self.param("ceiling_db"), self.param("release_ms")
        self.reduction_db = self.meter("reduction_db", 1)
        self.latency, self.span, self.envelope = lookahead, lookahead + 1, 1
        self.lines = new_lines(self.memory, self.outputs, lookahead)
        self.mask = self.lines.mask
        self.held = <Held*>self.memory.zeros((self.mask + 1) * sizeof(Held))
        self.cuts = <int64_t*>self.memory.zeros((self.mask + 1) * sizeof(int64_t))

    cdef void update(self) noexcept nogil:
        aim(&self.ceiling, pow(10, self.ceiling_db[0] / 20), self.ramp)
        self.release = exp(-1000 / (self.release_ms[0] * self.rate))

    cdef double least_needed(self, double gain) noexcept nogil:
        """The minimum of the last `span` gains given."""
        if self.first < self.last and self.held[self.first & self.mask].until <= self.clock:
            self.first += 1
        while self.first < self.last and self.held[(self.last - 1) & self.mask].gain >= gain:
            self.last -= 1
        self.held[self.last & self.mask] = Held(self.clock + self.span, gain)
        self.last += 1
        return self.held[self.first & self.mask].gain

    cdef float averaged(self, double gain) noexcept nogil:
        cdef int64_t cut = <int64_t>((1 - gain) * UNITY)
        self.total_cut += cut - self.cuts[(self.clock - self.span) & self.mask]
        self.cuts[self.clock & self.mask] = cut
        return <float>(1 - self.total_cut / (UNITY * self.span))

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        cdef float ceiling, peak, sample, gain = 1
        for i in range(frames):
            peak = ceiling = advance(&self.ceiling)
            for channel in range(self.outputs):
                push(&self.lines[channel], x[channel][i])
                peak = max(peak, fabsf(x[channel][i]))
            self.envelope = min(
                self.least_needed(ceiling / peak), 1 - (1 - self.envelope) * self.release
            )
            gain = self.averaged(self.envelope)
            for channel in range(self.outputs):
                sample = gain * tap(&self.lines[channel], self.latency)
                y[channel][i] = max(-ceiling, min(sample, ceiling))
            self.clock += 1
        self.reduction_db[0] = -20 * log10(max(gain, 1e-6))

    cdef void reset(self) noexcept nogil:
        clear_lines(self.lines, self.outputs)
