from streamsep._native.dsp.line cimport Line


cdef class MaskedFilterBank(FilterBank):
    cdef ResidualMask mask
    cdef Line* unfiltered  # each microphone
    cdef float* leaving  # a hop of the last reference
    cdef int fade  # in samples
    cdef int reference, last_reference  # the callback's; the fit has its own
    cdef int faded  # samples since they differed

    cdef void refer_to(self, int reference) noexcept nogil
    cdef void fetch_microphone(self, int channel, float* samples) noexcept nogil
