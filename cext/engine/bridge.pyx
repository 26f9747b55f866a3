"""Joins input devices to an output device whose clock differs."""

from libc.math cimport INFINITY, fabs

from streamsep._native.dsp.memory cimport floats_of
from streamsep._native.dsp.ramp cimport advance, aim
cimport streamsep._native.engine.system as system
from streamsep._native.engine.feed cimport Feed, Source
from streamsep._native.engine.node cimport BLOCK


cdef enum:
    OBSERVING
    WAITING
    PLAYING


cdef double IGNORED_S = 0.15  # devices start irregularly
cdef double OBSERVED_S = 0.25
cdef double USUAL_JITTER_S = 0.015
cdef int ATTEMPTS = 4
cdef double MARGIN_S = 0.003
cdef double MOST_EXTRA_S = 0.040
cdef double EXTRA_LIFE_S = 900
cdef double FADE_S = 0.005
cdef double SMOOTHING_S = 0.5
cdef double ORIGIN_SMOOTHING_S = 0.15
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

    def unplug(self):
        """The input's stream has closed. The next one may have another rhythm."""
        system.store_release(&self.burst, 0)

    cdef void deliver(self, const float* x, int frames, double now) noexcept nogil:
        """The origin is smoothed, or the lateness of one delivery would decide where to join."""
        self.ring.put(x, frames)
        cdef double change = self.ring.written - now * self.source_rate - self.origin
        if fabs(change) < MARGIN_S * self.source_rate:
            change *= min(1.0, frames / self.source_rate / ORIGIN_SMOOTHING_S)
        system.store_double(&self.origin, self.origin + change)
        system.store_release(&self.burst, max(self.burst, frames))

    cdef void begin(self, int frames, double now) noexcept nogil:
        if system.load_acquire(&self.burst) == 0:
            self.forget()
            return
        cdef double captured = system.load_double(&self.origin) + now * self.source_rate
        cdef double delay = captured - self.ring.released - self.fraction
        if self.state == OBSERVING:
            self.observe(frames, delay)
        elif self.state == WAITING:
            self.join(frames, delay)
        else:
            self.steer(frames, delay)

    cdef void forget(self) noexcept nogil:
        self.state, self.attempts, self.least_slack = OBSERVING, 0, INFINITY
        self.age = self.observations = self.delay_sum = self.extra = 0

    cdef double wanted(self) noexcept nogil:
        return self.imposed or self.usual + self.extra

    cdef double need(self, int frames) noexcept nogil:
        """The delay that it would hold alone, in seconds up to the middle of the resampler's
        kernel; or 0 while it has nothing to play."""
        if self.state == OBSERVING or self.state == WAITING and not self.holds(frames):
            return 0
        return (self.usual + self.extra - self.taps // 2) / self.source_rate

    cdef void impose(self, double seconds, bint jump) noexcept nogil:
        """Hold this delay, counted as need() does. To steer to a new one would take seconds."""
        self.imposed = seconds * self.source_rate + self.taps // 2 if seconds else 0
        if jump and self.state == PLAYING:
            self.state = WAITING

    cdef void observe(self, int frames, double delay) noexcept nogil:
        """Find by how much the frames at hand can fall short of the mean delay."""
        cdef double at_hand = self.at_hand()
        cdef double played = self.age * self.source_rate
        self.age += frames / self.rate
        if self.age < IGNORED_S:
            return
        at_hand = min(at_hand, delay - system.load_acquire(&self.burst))
        self.least_slack = min(self.least_slack, at_hand - played - self.needed(frames))
        self.delay_sum += delay - played
        self.observations += 1
        if self.age >= IGNORED_S + OBSERVED_S:
            self.conclude(frames)

    cdef void conclude(self, int frames) noexcept nogil:
        """One stall while observing would set a long delay for good, so that is observed again."""
        cdef double found = self.delay_sum / self.observations - self.least_slack
        found += MARGIN_S * self.source_rate
        self.usual = min(self.usual, found) if self.attempts else found
        self.attempts += 1
        found -= self.needed(frames) + system.load_acquire(&self.burst)
        if found < USUAL_JITTER_S * self.source_rate or self.attempts == ATTEMPTS:
            self.state = WAITING
        else:
            self.age, self.least_slack = IGNORED_S, INFINITY
            self.observations = self.delay_sum = 0
            self.skip(self.at_hand())

    cdef void join(self, int frames, double delay) noexcept nogil:
        """Jump to the wanted delay and fade in, as soon as the frames for that are there."""
        cdef double surplus = delay - self.wanted()
        cdef double at_hand = self.at_hand()
        if surplus < 0 or at_hand - surplus - 1 < self.needed(frames):
            return
        self.skip(surplus)
        self.state, self.error = PLAYING, 0
        aim(&self.fade, 0, 0)
        aim(&self.fade, 1, <int>(FADE_S * self.rate))

    cdef void steer(self, int frames, double delay) noexcept nogil:
        cdef double seconds = frames / self.rate, wanted = self.wanted()
        cdef double error = (delay - wanted) / self.source_rate
        self.error += (error - self.error) * min(1.0, seconds / SMOOTHING_S)
        self.drift = bounded(self.drift + LOOP_RAD_PER_S ** 2 * self.error * seconds)
        self.step = self.source_rate / self.rate
        self.step *= 1 + bounded(self.drift + 2 * LOOP_RAD_PER_S * self.error)
        self.extra -= self.extra * seconds / EXTRA_LIFE_S
        system.store_double(&self.present, wanted + self.error * self.source_rate)
        if not self.holds(frames + 1):
            self.extra = min(1.25 * wanted - self.usual, MOST_EXTRA_S * self.source_rate)
        elif fabs(self.error) < max(2 * MARGIN_S, wanted / self.source_rate / 4):
            return
        # What comes next may not continue what is left.
        self.skip(self.at_hand())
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


cdef class Merge(Source):
    """Several inputs side by side, all at the delay of the neediest, so that they stay in step.
    One that is unplugged is silent, and the others keep their delay.

    columns: for each bridge, where its channels go.
    """

    cdef tuple parts  # keeps alive what `bridges` points to
    cdef int count
    cdef void** bridges
    cdef int* columns  # those of one bridge after another
    cdef float* pulled
    cdef double rate, held  # in seconds

    def __init__(self, bridges, columns):
        flat = [column for own in columns for column in own]
        widths = [bridge.channels for bridge in bridges]
        if sorted(flat) != list(range(len(flat))) or list(map(len, columns)) != widths:
            raise ValueError("the columns do not match the bridges")
        super().__init__(len(flat))
        self.parts, self.count = tuple(bridges), len(bridges)
        self.bridges = <void**>self.memory.zeros(self.count * sizeof(void*))
        self.columns = self.memory.ints(self.channels)
        self.pulled = self.memory.floats(BLOCK * self.channels)
        cdef Bridge part
        cdef int k
        for k, part in enumerate(bridges):
            self.bridges[k], self.rate = <void*>part, part.rate
        for k in range(self.channels):
            self.columns[k] = flat[k]

    cdef void begin(self, int frames, double now) noexcept nogil:
        cdef double need = 0
        cdef int k
        for k in range(self.count):
            need = max(need, (<Bridge>self.bridges[k]).need(frames))
        # An input gives up half of its margin rather than make a gap in all the others.
        cdef bint jump = need > self.held + MARGIN_S / 2
        if jump:
            self.held = need
        elif 0 < need < self.held:
            self.held -= (self.held - need) * frames / self.rate / EXTRA_LIFE_S
        for k in range(self.count):
            (<Bridge>self.bridges[k]).impose(self.held, jump)
            (<Bridge>self.bridges[k]).begin(frames, now)

    cdef void pull(self, float* x, int frames) noexcept nogil:
        cdef int k, i, channel, width
        cdef const int* columns = self.columns
        for k in range(self.count):
            (<Bridge>self.bridges[k]).pull(self.pulled, frames)
            width = (<Bridge>self.bridges[k]).channels
            for i in range(frames):
                for channel in range(width):
                    x[i * self.channels + columns[channel]] = self.pulled[i * width + channel]
            columns += width
