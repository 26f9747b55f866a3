"""Who is sounding right now, from all bins together.

Filters that hardly look ahead colour a talker and leak some of them into the other outputs. While
one talker speaks alone, as in most of a conversation, the microphone itself is the better output.
"""

from libc.math cimport exp, powf

cdef double FAST_S = 0.01  # ends a solo when another source starts
cdef double SLOW_S = 0.5  # keeps a solo from starting in the short gaps of another
# The odds of a solo are these powers of a source's lead over its rivals, times the mask's strength.
cdef float FAST_POWER = 1.1, SLOW_POWER = 0.6, ODDS = 1.0 / 120
cdef float WEIGHT_POWER = 0.3
# The microphone's low counts as a rival, or a solo would let back in the noise that the filters
# took out. It is raised all the time, by the present amplitude in CREEP_S.
cdef float NOISE_RIVALRY = 0.2
cdef double CREEP_S = 40


cdef class Presence:
    def __init__(self, int sources, double frame_s):
        self.sources, self.creep = sources, frame_s / CREEP_S
        self.fast_step, self.slow_step = 1 - exp(-frame_s / FAST_S), 1 - exp(-frame_s / SLOW_S)
        self.reset()

    cdef void update(self, const float* evidence, float strength) noexcept nogil:
        """`evidence`: the amplitude in the bins that each source clearly leads, then in all."""
        cdef int n, sources = self.sources
        cdef float now, odds, fast = 1e-20, slow = 1e-20
        self.noise = min(evidence[sources], self.noise + self.creep * evidence[sources])
        for n in range(sources + 1):
            now = evidence[n] if n < sources else NOISE_RIVALRY * self.noise
            self.fast[n] += self.fast_step * (now - self.fast[n])
            self.slow[n] += self.slow_step * (now - self.slow[n])
            fast, slow = fast + self.fast[n], slow + self.slow[n]
        for n in range(sources):
            odds = ODDS * strength * powf(lead(self.fast[n] / fast), FAST_POWER)
            odds *= powf(lead(self.slow[n] / slow), SLOW_POWER)
            self.solo[n] = odds / (1 + odds)
            self.weight[n] = powf(self.fast[n] / fast + 1e-4, WEIGHT_POWER)

    cdef void reset(self) noexcept nogil:
        cdef int n
        self.noise = 0
        for n in range(self.sources + 1):
            self.fast[n] = self.slow[n] = 0
        for n in range(self.sources):
            self.weight[n], self.solo[n] = 1, 0


cdef inline float lead(float share) noexcept nogil:
    return share / (1.0001 - share)
