"""Which source is on which output. Output n is row n of W, and only here do whole rows change
places; the core merely makes the bins of a row agree with each other.

There are three witnesses. The anchor is the weakest, since it knows only where the sources were:
when level or voice exchanges two rows, the anchor is discarded, or it would put them back.
"""

from streamsep._native.ilrma.core cimport Envelopes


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
        self.envelopes.exchange(0, self.envelopes.bands, rows.a, rows.b)
        return True
