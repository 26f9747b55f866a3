"""Which frames the sliding window holds.

The oldest go first, except that each source keeps the newest frames in which it leads. That is
how a talker stays known through any length of their own silence.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Envelopes, Model
from streamsep._native.ilrma.estimate cimport MAX_ORDER


cdef class History:
    def __init__(self, Model model, Envelopes envelopes, int sources, tuning):
        self.sources, self.tuning = sources, tuning
        self.memory, self.model, self.envelopes = Memory(), model, envelopes
        self.born = <int64_t*>self.memory.zeros(model.s.capacity * sizeof(int64_t))
        self.by_age = self.memory.ints(model.s.capacity)
        self.stays = <bint*>self.memory.ints(model.s.capacity)

    cdef int append(self, int64_t number) noexcept nogil:
        """The place for a new frame."""
        self.born[self.model.s.frames] = number
        self.model.s.frames += 1
        return self.model.s.frames - 1

    cdef void sort(self) noexcept nogil:
        cdef int t, rank
        for t in range(self.model.s.frames):
            rank = t
            while rank and self.born[self.by_age[rank - 1]] < self.born[t]:
                self.by_age[rank] = self.by_age[rank - 1]
                rank -= 1
            self.by_age[rank] = t

    cdef int owner(self, int t, float ratio) noexcept nogil:
        """The source that is `ratio` times above each other one in a frame, if one is."""
        cdef const float* level = self.envelopes.overall_level + t
        cdef int n, leader = 0, capacity = self.model.s.capacity
        for n in range(self.sources):
            if level[n * capacity] > level[leader * capacity]:
                leader = n
        for n in range(self.model.s.mics):
            # Levels average one, so the second term rules out frames of nothing but decay.
            if n != leader and level[leader * capacity] < ratio * level[n * capacity] + 0.1:
                return NOBODY
        return leader

    cdef float least_share(self, int newest) noexcept nogil:
        """Of the frames before the `newest`, the share that the least heard source leads."""
        cdef int owned[MAX_ORDER + 1]
        cdef int rank, n, least = self.model.s.frames
        memset(owned, 0, sizeof(owned))
        self.sort()
        for rank in range(newest, self.model.s.frames):
            owned[self.owner(self.by_age[rank], self.tuning.leading_ratio) + 1] += 1
        for n in range(self.sources):
            least = min(least, owned[n + 1])
        return least / <float>max(1, self.model.s.frames - newest)

    cdef bint shows_turns(self) noexcept nogil:
        """Whether the sources mostly sound one at a time."""
        cdef int t, alone = 0, led = 0
        for t in range(self.model.s.frames):
            alone += self.owner(t, self.tuning.alone_ratio) != NOBODY
            led += self.owner(t, self.tuning.leading_ratio) != NOBODY
        return alone > self.tuning.turns_share * led

    cdef void shrink(self, int frames, int reserved) noexcept nogil:
        """Keep at most `frames`, of which each source can claim `reserved`."""
        if self.model.s.frames > frames:
            self.sort()
            frames -= self.keep_claimed(self.tuning.leading_ratio, reserved, NOBODY, frames)
            self.keep_newest(frames)
            self.compact()

    cdef void forget(self, int source, int newest, int reserved) noexcept nogil:
        """Keep the `newest` frames, and up to `reserved` clear ones of each other source."""
        self.sort()
        self.keep_newest(newest)
        self.keep_claimed(self.tuning.clear_ratio, reserved, source, self.model.s.frames)
        self.compact()

    cdef void keep_newest(self, int most) noexcept nogil:
        """Mark so many more frames to stay."""
        cdef int rank
        for rank in range(self.model.s.frames):
            if most and not self.stays[self.by_age[rank]]:
                self.stays[self.by_age[rank]] = True
                most -= 1

    cdef int keep_claimed(self, float ratio, int each, int barred, int most) noexcept nogil:
        """Every source but the `barred` one marks `each` more of its own frames to stay, newest
        first. Returns how many that makes, which is `most` at most."""
        cdef int claimed[MAX_ORDER]
        cdef int rank, t, owner, count = 0
        memset(claimed, 0, sizeof(claimed))
        for rank in range(self.model.s.frames):
            t = self.by_age[rank]
            owner = NOBODY if self.stays[t] else self.owner(t, ratio)
            if owner != NOBODY and owner != barred and claimed[owner] < each and count < most:
                self.stays[t] = True
                claimed[owner] += 1
                count += 1
        return count

    cdef void compact(self) noexcept nogil:
        """Drop the unmarked frames, whose places the last ones take, and clear the marks."""
        cdef int t, last
        for t in range(self.model.s.frames - 1, -1, -1):
            if not self.stays[t]:
                last = self.model.s.frames = self.model.s.frames - 1
                if last != t:
                    self.born[t] = self.born[last]
                    self.model.move_frame(last, t)
                    self.envelopes.move_frame(last, t)
            self.stays[t] = False
