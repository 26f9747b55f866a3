"""Who is sounding right now, from all bins together.

Filters that hardly look ahead colour a talker and leak some of them into the other outputs. While
one talker speaks alone, as in most of a conversation, the microphone itself is the better output.
"""

from libc.math cimport exp, powf


cdef class Presence:
    def __init__(self, int sources, double frame_s, tuning):
        self.sources, self.tuning = sources, tuning
        self.fast_step = 1 - exp(-frame_s / self.tuning.fast_s)
        self.slow_step = 1 - exp(-frame_s / self.tuning.slow_s)
        self.creep = frame_s / self.tuning.creep_s
        self.reset()

    cdef void update(self, const float* evidence, float strength) noexcept nogil:
        """`evidence`: the amplitude in the bins that each source clearly leads, then in all."""
        cdef const RenderTuning* tuning = &self.tuning
        cdef int n, sources = self.sources
        cdef float now, odds, fast = 1e-20, slow = 1e-20
        self.noise = min(evidence[sources], self.noise + self.creep * evidence[sources])
        for n in range(sources + 1):
            now = evidence[n] if n < sources else tuning.noise_rivalry * self.noise
            self.fast[n] += self.fast_step * (now - self.fast[n])
            self.slow[n] += self.slow_step * (now - self.slow[n])
            fast, slow = fast + self.fast[n], slow + self.slow[n]
        for n in range(sources):
            odds = tuning.solo_odds * strength * powf(lead(self.fast[n] / fast), tuning.fast_power)
            odds *= powf(lead(self.slow[n] / slow), tuning.slow_power)
            self.solo[n] = odds / (1 + odds) if tuning.solo else 0
            self.weight[n] = powf(self.fast[n] / fast + 1e-4, tuning.weight_power)

    cdef void reset(self) noexcept nogil:
        cdef int n
        self.noise = 0
        for n in range(self.sources + 1):
            self.fast[n] = self.slow[n] = 0
        for n in range(self.sources):
            self.weight[n], self.solo[n] = 1, 0


cdef inline float lead(float share) noexcept nogil:
    return share / (1.0001 - share)
