from streamsep._native.dsp.line cimport Line
from streamsep._native.ilrma.estimate cimport MAX_ORDER


cdef class MaskedFilterBank(FilterBank):
    cdef ResidualMask mask
    cdef float* filtered[MAX_ORDER]  # a hop of each input in use
    cdef Line* unfiltered  # each input
    cdef float* leaving  # a hop of the last reference
    cdef int fade  # in samples
    cdef int reference, last_reference  # the callback's; the fit has its own
    cdef int faded  # samples since they differed

    cdef void use(self, const int* inputs) noexcept nogil
    cdef void refer_to(self, int reference) noexcept nogil
    cdef void fetch_microphone(self, int channel, float* samples) noexcept nogil
