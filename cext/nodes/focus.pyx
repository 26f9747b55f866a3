"""ILRMA for a headset: both sources at both ears, and a choice between them by direction."""

from libc.math cimport fabs

from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport BLOCK
from streamsep._native.nodes.ilrma cimport Ilrma

# Diffuse noise has no direction, yet is given one. No clarity at all counts as this far off.
cdef double VAGUE_DEG = 150
cdef double LOYALTY_DEG = 10  # by which the other source must be nearer


cdef class Focus(Ilrma):
    """Outputs: the chosen source at the two ears, then the other."""

    cdef const double* look_deg
    cdef const double* next_talker
    cdef float* chosen_meter
    cdef double last_look, last_next
    cdef bint by_hand  # until the look direction moves
    cdef int chosen
    cdef double[2] degrees, clarity
    cdef Ramp second  # the share of the second source in the choice
    cdef float** parts

    def __init__(self, setup, windows, double longest_s, tuning):
        super().__init__(setup, 2, 2, windows, longest_s, tuning)
        self.look_deg, self.next_talker = self.param("look_deg"), self.param("next_talker")
        self.chosen_meter = self.meter("chosen", 1)
        self.last_look, self.last_next = self.look_deg[0], self.next_talker[0]
        self.parts = self.memory.rows(4, BLOCK)

    cdef void update(self) noexcept nogil:
        Ilrma.update(self)
        if self.look_deg[0] != self.last_look:
            self.by_hand = False
        if self.next_talker[0] != self.last_next:
            self.by_hand = True
            self.chosen = (self.chosen + <int>(self.next_talker[0] - self.last_next)) % 2
        self.last_look, self.last_next = self.look_deg[0], self.next_talker[0]
        self.choose()

    cdef void adopt(self) noexcept nogil:
        cdef int source
        Ilrma.adopt(self)
        for source in range(2):
            self.degrees[source] = self.bearings[source].degrees
            self.clarity[source] = self.bearings[source].clarity
        self.choose()

    cdef double distance(self, int source) noexcept nogil:
        return fabs(self.degrees[source] - self.look_deg[0]) - VAGUE_DEG * self.clarity[source]

    cdef void choose(self) noexcept nogil:
        cdef int other = 1 - self.chosen
        if not self.by_hand and self.distance(other) + LOYALTY_DEG < self.distance(self.chosen):
            self.chosen = other
        self.chosen_meter[0] = self.chosen + 1
        aim(&self.second, self.chosen, 3 * self.ramp)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int ear, i
        cdef float share, shift
        Ilrma.process(self, x, self.parts, frames)
        for i in range(frames):
            share = advance(&self.second)
            for ear in range(2):
                shift = share * (self.parts[2 + ear][i] - self.parts[ear][i])
                y[ear][i] = self.parts[ear][i] + shift
                y[2 + ear][i] = self.parts[2 + ear][i] - shift
