from streamsep._native.ilrma.core cimport Envelopes


cdef class OutputOrder:
    cdef TrackingTuning tuning
    cdef int sources
    cdef Envelopes envelopes
    cdef Anchor anchor
    cdef Voices voices

    # Each says whether it has exchanged two rows.
    cdef bint by_level(self) noexcept nogil
    cdef bint by_microphone(self) noexcept nogil
    cdef bint by_anchor(self) noexcept nogil
    cdef bint by_voice(self, double since_change_s) noexcept nogil
    cdef float nearness(self, int row, int mic) noexcept nogil
    cdef bint overrule_anchor(self, Rows rows) noexcept nogil
    cdef bint exchange(self, Rows rows) noexcept nogil
