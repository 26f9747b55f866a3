"""Input that another thread delivers, at a rate of its own."""

from libc.math cimport floor
from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory, floats_of, padded
cimport streamsep._native.engine.system as system
from streamsep._native.engine.node cimport BLOCK
from streamsep._native.engine.ring cimport Ring

import numpy as np


cdef enum:
    PHASES = 256
    TAPS = 48  # at the lower of the two rates
    PARTS = 8  # sums kept apart, so that the compiler may vectorise them


def _windowed_sincs(taps, cutoff):
    """A row for each fraction of a frame. The Kaiser window keeps images 80 dB down."""
    time = np.arange(taps) - (taps // 2 - 1) - np.linspace(0, 1, PHASES + 1)[:, None]
    window = np.i0(8.5 * np.sqrt(np.maximum(0, 1 - (2 * time / taps) ** 2)))
    rows = np.sinc(cutoff * time) * window
    return (rows / rows.sum(axis=1, keepdims=True)).astype(np.float32)


cdef inline float dot(const float* a, const float* b, int count) noexcept nogil:
    cdef float[PARTS] parts
    cdef float total = 0
    cdef int i, part
    memset(parts, 0, sizeof(parts))
    for i in range(count // PARTS):
        for part in range(PARTS):
            parts[part] += a[i * PARTS + part] * b[i * PARTS + part]
    for part in range(PARTS):
        total += parts[part]
    return total


cdef class Source:
    """What a callback draws its input from, if its own stream has none."""

    def __init__(self, int channels):
        self.channels, self.memory = channels, Memory()

    def take(self, int frames, double now=0):
        """What a callback of this many frames would get at this time."""
        block = np.empty((frames, self.channels), np.float32)
        cdef float* x = floats_of(block, block.size)
        cdef int done
        self.begin(frames, now)
        for done in range(0, frames, BLOCK):
            self.pull(x + done * self.channels, min(frames - done, <int>BLOCK))
        return block

    cdef void begin(self, int frames, double now) noexcept nogil:
        """A callback starts, and will pull this many frames in all."""

    cdef void pull(self, float* x, int frames) noexcept nogil:
        """At most BLOCK frames, interleaved."""


cdef class Feed(Source):
    """Reads a ring at a fixed ratio of rates; at equal rates, bit for bit."""

    def __init__(self, int channels, double source_rate, double rate):
        super().__init__(channels)
        self.source_rate, self.rate, self.step = source_rate, rate, source_rate / rate
        self.ring = Ring(channels, int(2 * source_rate))
        self.taps = padded(int(TAPS * max(1, self.step)))
        self.kernels = self.memory.rows(PHASES + 1, self.taps)
        self.kernel = self.memory.floats(self.taps)
        self.span = self.memory.rows(channels, 2 * self.needed(BLOCK))
        sincs = _windowed_sincs(self.taps, 0.94 * min(1, 1 / self.step))
        memcpy(self.kernels[0], floats_of(sincs, sincs.size), sincs.nbytes)

    @property
    def dropouts(self):
        return system.load_count(&self.gaps)

    cdef void pull(self, float* x, int frames) noexcept nogil:
        if not self.holds(frames):
            memset(x, 0, frames * self.ring.channels * sizeof(float))
            system.store_count(&self.gaps, self.gaps + 1)
        elif self.source_rate == self.rate:
            self.ring.get(x, frames)
        else:
            self.resample(x, frames)

    cdef int at_hand(self) noexcept nogil:
        return <int>(system.load_count(&self.ring.written) - self.ring.released)

    cdef int needed(self, int frames) noexcept nogil:
        return <int>(frames * self.step) + 1 + self.taps

    cdef bint holds(self, int frames) noexcept nogil:
        return self.at_hand() >= self.needed(frames)

    cdef void resample(self, float* x, int frames) noexcept nogil:
        cdef int channel, i, k, whole, phase, channels = self.ring.channels
        cdef double position
        cdef float between
        cdef const float* row
        for i in range(self.needed(frames)):
            row = self.ring.frame(self.ring.released + i)
            for channel in range(channels):
                self.span[channel][i] = row[channel]
        for i in range(frames):
            position = self.fraction + i * self.step
            whole = <int>position
            phase = <int>((position - whole) * PHASES)
            between = (position - whole) * PHASES - phase
            row = self.kernels[phase]
            for k in range(self.taps):
                self.kernel[k] = row[k] + between * (row[self.taps + k] - row[k])
            for channel in range(channels):
                x[i * channels + channel] = dot(self.kernel, self.span[channel] + whole, self.taps)
        self.skip(frames * self.step)

    cdef void skip(self, double frames) noexcept nogil:
        cdef double whole = floor(self.fraction + frames)
        self.fraction = self.fraction + frames - whole
        system.store_count(&self.ring.released, self.ring.released + <int>whole)
