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

# By how much a source stands above each other one where it leads, is clear of them, or is alone.
cdef float LEADS = 1.2, CLEAR = 3, ALONE = 6
cdef float TURNS = 0.6  # of the frames that someone leads, those that they have alone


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

    cdef int owner(self, int t, float lead) noexcept nogil:
        """The source that is `lead` times above each other one in a frame, if one is."""
        cdef const float* level = self.envelopes.overall_level + t
        cdef int n, leader = 0, capacity = self.model.s.capacity
        for n in range(self.sources):
            if level[n * capacity] > level[leader * capacity]:
                leader = n
        for n in range(self.model.s.mics):
            # Levels average one, so the second term rules out frames of nothing but decay.
            if n != leader and level[leader * capacity] < lead * level[n * capacity] + 0.1:
                return NOBODY
        return leader

    cdef float least_share(self, int newest) noexcept nogil:
        """Of the frames before the `newest`, the share that the least heard source leads."""
        cdef int owned[MAX_ORDER + 1]
        cdef int rank, n, least = self.model.s.frames
        memset(owned, 0, sizeof(owned))
        self.sort()
        for rank in range(newest, self.model.s.frames):
            owned[self.owner(self.order[rank], LEADS) + 1] += 1
        for n in range(self.sources):
            least = min(least, owned[n + 1])
        return least / <float>max(1, self.model.s.frames - newest)

    cdef bint shows_turns(self) noexcept nogil:
        """Whether the sources mostly sound one at a time."""
        cdef int t, alone = 0, led = 0
        for t in range(self.model.s.frames):
            alone += self.owner(t, ALONE) != NOBODY
            led += self.owner(t, LEADS) != NOBODY
        return alone > TURNS * led

    cdef void shrink(self, int frames, int reserved) noexcept nogil:
        """Keep at most `frames`, of which each source can claim `reserved`."""
        cdef int claimed[MAX_ORDER]
        cdef int rank, t, owner, count = self.model.s.frames
        if count <= frames:
            return
        self.sort()
        memset(claimed, 0, sizeof(claimed))
        for rank in range(count):
            t = self.order[rank]
            owner, self.fate[t] = self.owner(t, LEADS), GOES
            if owner != NOBODY and claimed[owner] < reserved and frames:
                self.fate[t] = STAYS
                claimed[owner] += 1
                frames -= 1
        for rank in range(count):
            if frames and self.fate[self.order[rank]] == GOES:
                self.fate[self.order[rank]] = STAYS
                frames -= 1
        self.sweep()

    cdef void forget(self, int source, int newest, int reserved) noexcept nogil:
        """Keep the `newest` frames, and up to `reserved` clear ones of each other source."""
        cdef int claimed[MAX_ORDER]
        cdef int rank, t, owner
        self.sort()
        memset(claimed, 0, sizeof(claimed))
        for rank in range(self.model.s.frames):
            t = self.order[rank]
            owner, self.fate[t] = self.owner(t, CLEAR), STAYS if rank < newest else GOES
            if rank >= newest and owner != NOBODY and owner != source and claimed[owner] < reserved:
                self.fate[t] = STAYS
                claimed[owner] += 1
        self.sweep()

    cdef void sweep(self) noexcept nogil:
        """The last frames take the places of those that go."""
        cdef int t, last
        for t in range(self.model.s.frames - 1, -1, -1):
            if self.fate[t] == GOES:
                last = self.model.s.frames = self.model.s.frames - 1
                if last != t:
                    self.born[t] = self.born[last]
                    self.model.move_frame(last, t)
                    self.envelopes.move_frame(last, t)
