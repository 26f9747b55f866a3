"""Joins an input device to an output device whose clock differs."""

from libc.math cimport INFINITY, fabs

from streamsep._native.dsp.memory cimport floats_of
from streamsep._native.dsp.ramp cimport advance, aim
cimport streamsep._native.engine.system as system
from streamsep._native.engine.feed cimport Feed


cdef enum:
    OBSERVING
    WAITING
    PLAYING


cdef double IGNORED_S = 0.15  # devices start irregularly
cdef double OBSERVED_S = 0.25
cdef double MARGIN_S = 0.003
cdef double MOST_EXTRA_S = 0.040
cdef double EXTRA_LIFE_S = 900
cdef double FADE_S = 0.005
cdef double SMOOTHING_S = 0.5
cdef double LOOP_RAD_PER_S = 0.2  # critically damped; too slow for jitter to be heard as pitch
cdef double MOST_CORRECTION = 0.003


cdef inline double bounded(double correction) noexcept nogil:
    return max(-MOST_CORRECTION, min(correction, MOST_CORRECTION))


cdef class Bridge(Feed):
    """Resamples at whatever ratio keeps the delay steady.

    The ring's fill jumps by a block at each delivery. So the delay also counts what the device has
    captured since then, which the time tells. The delay to hold is the least that the two devices'
    rhythm allows, plus a margin. A dropout adds to it for a while.
    """

    def __init__(self, int channels, double source_rate, double rate):
        super().__init__(channels, source_rate, rate)
        self.last, self.least_slack = self.memory.floats(channels), INFINITY

    @property
    def delay(self):
        """In seconds."""
        return system.load_double(&self.present) / self.source_rate

    def give(self, block, double now):
        """What the input callback does."""
        self.deliver(floats_of(block, len(block) * self.ring.channels), len(block), now)

    cdef void deliver(self, const float* x, int frames, double now) noexcept nogil:
        self.ring.put(x, frames)
        system.store_double(&self.origin, self.ring.written - now * self.source_rate)
        system.store_release(&self.burst, max(self.burst, frames))

    cdef void begin(self, int frames, double now) noexcept nogil:
        if system.load_acquire(&self.burst) == 0:
            return
        cdef double captured = system.load_double(&self.origin) + now * self.source_rate
        cdef double delay = captured - self.ring.released - self.fraction
        if self.state == OBSERVING:
            self.observe(frames, delay)
        elif self.state == WAITING:
            self.join(frames, delay)
        else:
            self.steer(frames, delay)

    cdef void observe(self, int frames, double delay) noexcept nogil:
        """Find by how much the frames at hand can fall short of the mean delay."""
        cdef double at_hand = system.load_count(&self.ring.written) - self.ring.released
        cdef double played = self.age * self.source_rate
        self.age += frames / self.rate
        if self.age < IGNORED_S:
            return
        at_hand = min(at_hand, delay - system.load_acquire(&self.burst))
        self.least_slack = min(self.least_slack, at_hand - played - self.needed(frames))
        self.delay_sum += delay - played
        self.observations += 1
        if self.age >= IGNORED_S + OBSERVED_S:
            self.usual = self.delay_sum / self.observations - self.least_slack
            self.usual += MARGIN_S * self.source_rate
            self.state = WAITING

    cdef void join(self, int frames, double delay) noexcept nogil:
        """Jump to the wanted delay and fade in, as soon as the frames for that are there."""
        cdef double surplus = delay - self.usual - self.extra
        cdef double at_hand = system.load_count(&self.ring.written) - self.ring.released
        if surplus < 0 or at_hand - surplus - 1 < self.needed(frames):
            return
        self.skip(surplus)
        self.state, self.error = PLAYING, 0
        aim(&self.fade, 0, 0)
        aim(&self.fade, 1, <int>(FADE_S * self.rate))

    cdef void steer(self, int frames, double delay) noexcept nogil:
        cdef double seconds = frames / self.rate, wanted = self.usual + self.extra
        cdef double error = (delay - wanted) / self.source_rate
        self.error += (error - self.error) * min(1.0, seconds / SMOOTHING_S)
        self.drift = bounded(self.drift + LOOP_RAD_PER_S ** 2 * self.error * seconds)
        self.step = self.source_rate / self.rate
        self.step *= 1 + bounded(self.drift + 2 * LOOP_RAD_PER_S * self.error)
        self.extra -= self.extra * seconds / EXTRA_LIFE_S
        system.store_double(&self.present, wanted + self.error * self.source_rate)
        if not self.holds(frames + 1):
            self.extra = min(self.extra + wanted / 4, MOST_EXTRA_S * self.source_rate)
        elif fabs(self.error) < max(2 * MARGIN_S, wanted / self.source_rate / 4):
            return
        # What comes next may not continue what is left.
        self.skip(system.load_count(&self.ring.written) - self.ring.released)
        self.state = WAITING
        system.store_count(&self.gaps, self.gaps + 1)

    cdef void pull(self, float* x, int frames) noexcept nogil:
        """In a gap the last sample dies away, so that neither end of it is a step."""
        cdef int channel, _, channels = self.ring.channels
        cdef float share, decay = 1 - 4 / (FADE_S * self.rate)
        cdef bint playing = self.state == PLAYING
        if playing:
            self.resample(x, frames)
        for _ in range(frames):
            share = advance(&self.fade)
            for channel in range(channels):
                if playing:
                    x[channel] = share * x[channel] + (1 - share) * self.last[channel]
                    if share == 1:
                        self.last[channel] = x[channel]
                else:
                    x[channel] = self.last[channel] = (
                        decay * self.last[channel] if fabs(self.last[channel]) > 1e-9 else 0
                    )
            x += channels
