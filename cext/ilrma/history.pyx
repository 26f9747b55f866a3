"""Which frames the sliding window holds.

The oldest go first, except that each source keeps the newest frames in which it leads. That is
how a talker stays known through any length of their own silence.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.model cimport Model
from streamsep._native.ilrma.state cimport MAX_ORDER


cdef enum:
    GOES
    STAYS
    NOBODY = -1


cdef class History:
    def __init__(self, Model model, Envelopes envelopes, int sources):
        self.sources = sources
        self.memory, self.model, self.envelopes = Memory(), model, envelopes
        self.born = <int64_t*>self.memory.zeros(model.s.capacity * sizeof(int64_t))
        self.order = self.memory.ints(model.s.capacity)
        self.fate = self.memory.ints(model.s.capacity)

    cdef int append(self, int64_t number) noexcept nogil:
        """The place for a new frame."""
        self.born[self.model.s.frames] = number
        self.model.s.frames += 1
        return self.model.s.frames - 1

    cdef void sort(self) noexcept nogil:
        cdef int t, rank
        for t in range(self.model.s.frames):
            rank = t
            while rank and self.born[self.order[rank - 1]] < self.born[t]:
                self.order[rank] = self.order[rank - 1]
                rank -= 1
            self.order[rank] = t

    cdef int owner(self, int t) noexcept nogil:
        """The source that clearly leads in a frame, if one does."""
        cdef const float* level = self.envelopes.overall_level + t
        cdef int n, leader = 0, capacity = self.model.s.capacity
        for n in range(self.sources):
            if level[n * capacity] > level[leader * capacity]:
                leader = n
        for n in range(self.model.s.mics):
            # Levels average one, so the second term rules out frames of nothing but decay.
            if n != leader and level[leader * capacity] < 1.2 * level[n * capacity] + 0.1:
                return NOBODY
        return leader

    cdef int least_owned(self) noexcept nogil:
        """In how many frames the least heard source leads."""
        cdef int owned[MAX_ORDER + 1]
        cdef int t, n, least = self.model.s.frames
        memset(owned, 0, sizeof(owned))
        for t in range(self.model.s.frames):
            owned[self.owner(t) + 1] += 1
        for n in range(self.sources):
            least = min(least, owned[n + 1])
        return least

    cdef void shrink(self, int frames, int reserved) noexcept nogil:
        """Keep at most `frames`, of which each source can claim `reserved`."""
        cdef int claimed[MAX_ORDER]
        cdef int rank, t, owner, last, count = self.model.s.frames
        if count <= frames:
            return
        self.sort()
        memset(claimed, 0, sizeof(claimed))
        for rank in range(count):
            t = self.order[rank]
            owner, self.fate[t] = self.owner(t), GOES
            if owner != NOBODY and claimed[owner] < reserved and frames:
                self.fate[t] = STAYS
                claimed[owner] += 1
                frames -= 1
        for rank in range(count):
            if frames and self.fate[self.order[rank]] == GOES:
                self.fate[self.order[rank]] = STAYS
                frames -= 1
        for t in range(count - 1, -1, -1):
            if self.fate[t] == GOES:
                last = self.model.s.frames = self.model.s.frames - 1
                if last != t:
                    self.born[t] = self.born[last]
                    self.model.move_frame(last, t)
                    self.envelopes.move_frame(last, t)
