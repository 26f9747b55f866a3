"""Runs a node at a rate of its own, or in blocks of one size.

    x -> inward Feed -> the node, a block at a time -> outward Feed -> y

Each Feed starts with just enough silence that it never runs dry, wherever blocks are cut.
"""

from libc.math cimport ceil, floor

from streamsep._native.engine.feed cimport Feed
from streamsep._native.engine.learner cimport Learner
from streamsep._native.engine.node cimport BLOCK, Node
from streamsep._native.engine.slot cimport Slot

import numpy as np

cdef double GLIDE_S = 0.010


cdef double exact(double position) noexcept:
    """Cut to 40 binary places. Sums of these are never rounded, so they are the same in any
    blocks. A step is then off by less than one frame in half a year."""
    return floor(position * 2.0**40) / 2.0**40


cdef Feed new_feed(int channels, double source_rate, double rate):
    cdef Feed feed = Feed(channels, source_rate, rate)
    feed.step = exact(feed.step)
    return feed


cdef int hold_back(Feed feed, double frames) except -1:
    """Make it read this many of its source's frames late."""
    cdef double lead = frames + (feed.taps // 2 - 1 if feed.step != 1 else 0)
    feed.fraction = exact(ceil(lead) - lead)
    feed.ring.write(np.zeros((<int>ceil(lead), feed.channels), np.float32))
    return 0


cdef class Adapter(Node):
    """`block` is the frames for each call of the node, or 0 for any. The node is `unreported` of
    its own frames later than it says. `strength` may name a parameter that mixes in the input."""

    cdef Node node
    cdef Learner learner  # on the node's clock
    cdef Feed inward, outward
    cdef int block, glide
    cdef long long owed  # the node's frames that have come in but not been run, times our rate
    cdef float* frames  # interleaved, on their way to or from a Feed
    cdef float** x
    cdef float** y
    cdef const double* bypass
    cdef const double* strength
    cdef double dryness

    def __init__(
        self, setup, Node node not None, int block, int unreported, bint glides, str strength
    ):
        self.node = node  # for set(), which the next line calls
        super().__init__(setup)
        self.outputs, self.block = node.outputs, block
        self.learner = Learner(node) if node.period else None
        self.glide = <int>(GLIDE_S * node.rate) * glides
        self.inward = new_feed(self.inputs, self.rate, node.rate)
        self.outward = new_feed(self.outputs, node.rate, self.rate)
        self.latency = self.prime(node.latency + unreported)
        cdef int most = max(block, <int>BLOCK)
        self.frames = self.memory.floats(most * max(self.inputs, self.outputs))
        self.x, self.y = self.memory.rows(self.inputs, most), self.memory.rows(self.outputs, most)
        self.bypass = self.param("bypass")
        self.strength = self.param(strength) if strength else NULL

    cdef int prime(self, int node_latency) except -1:
        """Each filter looks ahead by half its length, and a block waits for its last frame. The
        outward Feed rounds the sum up to a whole number of our frames, which is returned."""
        cdef int waiting = max(self.block - 1, 0)
        if self.node.rate == self.rate:
            hold_back(self.outward, waiting)
            return node_latency + waiting
        cdef double ratio = self.rate / self.node.rate
        cdef int inside = <int>ceil((node_latency + waiting + self.outward.taps // 2) * ratio)
        hold_back(self.inward, self.inward.taps // 2)
        hold_back(self.outward, inside / ratio - node_latency)
        return self.inward.taps // 2 + inside

    def set(self, str name, double value):
        self.node.set(name, value)
        super().set(name, value)

    def meters(self):
        return self.node.meters()

    cdef void update(self) noexcept nogil:
        self.dryness = self.bypass[0] or (1 - self.strength[0] if self.strength != NULL else 0)
        if self.node._take_changes():
            self.node.update()
            self.node.ramp = self.glide

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int due, rate = <int>self.rate
        self.put(self.inward, x, frames)
        self.owed += frames * <long long>self.node.rate
        while True:
            due = <int>((self.owed + rate - 1) // rate)
            if due < max(self.block, 1):
                break
            self.owed -= self.run_node(self.block or min(due, <int>BLOCK)) * <long long>rate
        self.take(self.outward, y, frames)

    cdef int run_node(self, int frames) noexcept nogil:
        """Stop short where a job begins or falls due, and say after how many frames."""
        if self.learner is not None:
            frames = min(frames, self.learner.frames_to_event())
        self.take(self.inward, self.x, frames)
        self.node.process(<const float**>self.x, self.y, frames)
        self.put(self.outward, <const float**>self.y, frames)
        if self.learner is not None:
            self.learner.advance(frames)
        return frames

    cdef void put(self, Feed feed, const float** x, int frames) noexcept nogil:
        cdef int channel, i
        for channel in range(feed.channels):
            for i in range(frames):
                self.frames[i * feed.channels + channel] = x[channel][i]
        feed.ring.put(self.frames, frames)

    cdef void take(self, Feed feed, float** y, int frames) noexcept nogil:
        cdef int channel, i, done = 0
        if feed.step == 1:
            feed.ring.get(self.frames, frames)
        while feed.step != 1 and done < frames:
            feed.resample(self.frames + done * feed.channels, min(frames - done, <int>BLOCK))
            done += BLOCK
        for channel in range(feed.channels):
            for i in range(frames):
                y[channel][i] = self.frames[i * feed.channels + channel]

    cdef void reset(self) noexcept nogil:
        self.node.reset()


cdef class AdapterSlot(Slot):
    """It shows the adapter's learner as its own. Its bypass also serves `strength`, so the input
    is mixed in with its whole bandwidth."""

    def __init__(self, Adapter node not None, int dry_channels):
        self.learner, self.bypass = node.learner, &node.dryness

    cdef void process(self, const float** x, int frames) noexcept nogil:
        self.node.process(x, self.output.samples, frames)
