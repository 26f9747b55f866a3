"""Which microphones are really there, and which of those are used.

A frame that lacks one looks like a source in a place of its own, and would keep a row for good.
"""

from libc.stdlib cimport abs

from streamsep._native.dsp.memory cimport Memory

cdef float SILENT = 1e-14, UNKNOWN = 1e30
cdef float NOTHING = 1e-7  # of the loudest microphone's power


cdef class MicrophoneCheck:
    def __init__(self, int mics, int rows, int bins, int overlap, int remembered, tuning):
        self.memory, self.tuning, self.mics, self.bins = Memory(), tuning, mics, bins
        self.overlap, self.filling, self.remembered = overlap, overlap, remembered
        self.rows, self.patience = rows, 3 * overlap
        self.recent = self.memory.rows(mics, remembered)
        cdef int mic, i
        for mic in range(mics):
            for i in range(remembered):
                self.recent[mic][i] = UNKNOWN

    cdef bint two_work(
        self, float** re, float** im, const float* power, bint lively
    ) noexcept nogil:
        """Whether the reference and another microphone work throughout a frame. Ask of every frame,
        with each microphone's spectrum and its power in the bins that are judged."""
        cdef float loudest = 0, most_rise = 0
        cdef int mic, dead = 0
        cdef bint two
        for mic in range(self.mics):
            loudest = max(loudest, power[mic])
        self.filling = self.overlap if loudest < SILENT else max(0, self.filling - 1)
        self.next = (self.next + 1) % self.remembered
        for mic in range(self.mics):
            self.recent[mic][self.next] = UNKNOWN if self.filling else power[mic]
        if loudest < SILENT:
            return False
        for mic in range(self.mics):
            most_rise = max(most_rise, self.rise(mic))
        for mic in range(self.mics):
            dead |= self.is_dead(mic, power[mic] / loudest, most_rise, lively) << mic
        self.choose_reference()
        self.working = 1 << self.reference
        for mic in range(self.mics):
            if self.doubted[mic] < self.patience and not self.is_copy(
                re, im, mic, NOTHING * (power[self.reference] + power[mic])
            ):
                self.working |= 1 << mic
        self.working &= self.choose(self.working)
        two = not dead >> self.reference & 1 and self.working & ~dead != 1 << self.reference
        self.lacking = max(0, self.lacking - 1) if two else self.overlap + 1
        return not self.lacking

    cdef float rise(self, int mic) noexcept nogil:
        """A microphone's power over its recent low."""
        cdef float low = UNKNOWN
        cdef int i
        for i in range(self.remembered):
            low = min(low, self.recent[mic][i])
        return self.recent[mic][self.next] / (low + 1e-30)

    cdef bint is_dead(self, int mic, float share, float most_rise, bint lively) noexcept nogil:
        """An input without a microphone still hisses or hums. It stays at its low while the others
        are far louder or far above theirs. One frame may do so by chance, so they are counted."""
        if share < NOTHING:
            self.doubted[mic] = self.patience
        elif not lively:
            return False
        elif self.rise(mic) >= self.tuning.dead_rise:
            self.doubted[mic] = 0
        elif share < self.tuning.dead_share or most_rise > self.tuning.lively_rise:
            self.doubted[mic] = min(self.doubted[mic] + 1, self.patience)
        return self.doubted[mic] > 0

    cdef void choose_reference(self) noexcept nogil:
        cdef int mic
        self.reference = self.wanted
        if self.doubted[self.wanted] == self.patience:
            for mic in range(self.mics - 1, -1, -1):
                if self.doubted[mic] < self.patience:
                    self.reference = mic

    cdef int choose(self, int working) noexcept nogil:
        """Fill `chosen`, and return a bit for each. After the reference, each is the one whose
        number is farthest from those before it, and one that does not work is the last resort."""
        cdef int _row, mic, other, merit, most, best = 0, row = 0, taken = 1 << self.reference
        for _row in range(1, self.rows):
            most = 0
            for mic in range(self.mics):
                merit = MAX_ORDER
                for other in range(self.mics):
                    if taken >> other & 1:
                        merit = min(merit, abs(mic - other))
                merit *= MAX_ORDER if working >> mic & 1 else 1
                if merit > most:
                    best, most = mic, merit
            taken |= 1 << best
        for mic in range(self.mics):
            if taken >> mic & 1:
                self.chosen[row], row = mic, row + 1
        return taken

    cdef bint is_copy(self, float** re, float** im, int mic, float least) noexcept nogil:
        """Of the reference: whether their difference has less than the `least` power."""
        cdef float real, imaginary, difference = 0
        cdef int f
        for f in range(self.bins):
            real = re[mic][f] - re[self.reference][f]
            imaginary = im[mic][f] - im[self.reference][f]
            difference += real * real + imaginary * imaginary
            if difference > least:
                return False
        return True
