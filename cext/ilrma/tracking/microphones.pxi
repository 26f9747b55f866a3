"""Whether two microphones are really there.

A frame that lacks one looks like a source in a place of its own, and would keep a row for good.
"""

from streamsep._native.dsp.memory cimport Memory

cdef float SILENT = 1e-14, UNKNOWN = 1e30
cdef float NOTHING = 1e-7  # of the loudest microphone's power


cdef class MicrophoneCheck:
    def __init__(self, int mics, int bins, int overlap, int remembered, tuning):
        self.memory, self.tuning, self.mics, self.bins = Memory(), tuning, mics, bins
        self.overlap, self.filling, self.remembered = overlap, overlap, remembered
        self.recent = self.memory.rows(mics, remembered)
        cdef int mic, i
        for mic in range(mics):
            for i in range(remembered):
                self.recent[mic][i] = UNKNOWN

    cdef bint two_work(
        self, float** re, float** im, const float* power, bint lively
    ) noexcept nogil:
        """Whether the first microphone and another work throughout a frame. Ask of every frame,
        with each microphone's spectrum and its power in the bins that are judged."""
        cdef float loudest = 0
        cdef int mic
        cdef bint two = False
        for mic in range(self.mics):
            loudest = max(loudest, power[mic])
        self.filling = self.overlap if loudest < SILENT else max(0, self.filling - 1)
        self.next = (self.next + 1) % self.remembered
        for mic in range(self.mics):
            self.recent[mic][self.next] = UNKNOWN if self.filling else power[mic]
        if loudest < SILENT:
            return False
        for mic in range(1, self.mics):
            two = two or not (
                self.is_dead(mic, power[mic], loudest, lively)
                or self.is_copy(re, im, mic, NOTHING * (power[0] + power[mic]))
            )
        two = two and not self.is_dead(0, power[0], loudest, lively)
        self.lacking = max(0, self.lacking - 1) if two else self.overlap + 1
        return not self.lacking

    cdef bint is_dead(self, int mic, float power, float loudest, bint lively) noexcept nogil:
        """An input without a microphone still hisses. It is faint beside the others, and stays at
        its low while they are lively."""
        cdef float low = UNKNOWN
        cdef int i
        for i in range(self.remembered):
            low = min(low, self.recent[mic][i])
        return power < NOTHING * loudest or (
            lively
            and power < self.tuning.dead_share * loudest
            and power < self.tuning.dead_rise * low
        )

    cdef bint is_copy(self, float** re, float** im, int mic, float least) noexcept nogil:
        """Of the first: whether their difference has less than the `least` power."""
        cdef float real, imaginary, difference = 0
        cdef int f
        for f in range(self.bins):
            real, imaginary = re[mic][f] - re[0][f], im[mic][f] - im[0][f]
            difference += real * real + imaginary * imaginary
            if difference > least:
                return False
        return True
