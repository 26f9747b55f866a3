"""Which source is on which output. Output n is row n of W, and only here do whole rows change
places; the core merely makes the bins of a row agree with each other.

There are three witnesses. The anchor is the weakest, since it knows only where the sources were:
when level or voice exchanges two rows, the anchor is discarded, or it would put them back.
Where each source has a microphone of its own, that alone decides.
"""

from libc.math cimport log10f

from streamsep._native.ilrma.core cimport Envelopes, State
from streamsep._native.ilrma.estimate cimport TILE


cdef class OutputOrder:
    def __init__(self, History history, double frames_per_s, tuning):
        self.tuning, self.sources, self.envelopes = tuning, history.sources, history.envelopes
        self.anchor = Anchor(self.envelopes, self.tuning.anchor_margin)
        self.voices = Voices(history, frames_per_s, tuning)

    cdef bint by_level(self) noexcept nogil:
        """With microphones to spare, every row is still modelled, and the spare ones take up
        reverberation and noise. One that has become clearly louder than an output replaces it."""
        cdef const float* level = self.envelopes.row_level
        cdef int row, weakest = 0
        if not self.tuning.order_by_level:
            return False
        for row in range(self.sources):
            if level[row] < level[weakest]:
                weakest = row
        for row in range(self.sources, self.envelopes.s.mics):
            if level[row] > self.tuning.level_margin * level[weakest]:
                return self.overrule_anchor(Rows(weakest, row))
        return False

    cdef bint by_microphone(self) noexcept nogil:
        """Row k is to be the source nearest microphone k. No microphone's gain changes this."""
        cdef int a, b
        cdef float kept, crossed
        cdef bint exchanged = False
        for a in range(self.sources):
            for b in range(a + 1, self.envelopes.s.mics):
                kept = self.nearness(a, a) + self.nearness(b, b)
                crossed = self.nearness(a, b) + self.nearness(b, a)
                if crossed > kept + self.tuning.nearer_db:
                    exchanged = self.exchange(Rows(a, b))
        return exchanged

    cdef float nearness(self, int row, int mic) noexcept nogil:
        """A row's gain to a microphone, in dB: the mean over the low bands."""
        cdef State* s = self.envelopes.s
        cdef const float* re = s.a + 2 * (mic * s.mics + row) * s.stride
        cdef const float* im = re + s.stride
        cdef const int* edges = self.envelopes.edges
        cdef int band, f, bands = self.envelopes.low_bands
        cdef float level = 0
        for band in range(1, bands):
            for f in range(TILE * edges[band], TILE * (edges[band] + 1)):
                level += 10 * log10f(re[f] * re[f] + im[f] * im[f] + 1e-6)
        return level / (TILE * (bands - 1))

    cdef bint by_anchor(self) noexcept nogil:
        return self.tuning.order_by_anchor and self.exchange(self.anchor.crossed_rows())

    cdef bint by_voice(self, double since_change_s) noexcept nogil:
        if not self.tuning.order_by_voice:
            return False
        return self.overrule_anchor(self.voices.crossed_rows(since_change_s))

    cdef bint overrule_anchor(self, Rows rows) noexcept nogil:
        if not self.exchange(rows):
            return False
        self.anchor.discard()
        return True

    cdef bint exchange(self, Rows rows) noexcept nogil:
        if rows.a == NOBODY:
            return False
        self.envelopes.exchange_rows(0, self.envelopes.bands, rows.a, rows.b)
        return True
