from streamsep._native.dsp.line cimport Line


cdef class MaskedFilterBank(FilterBank):
    cdef ResidualMask mask
    cdef Line* unfiltered  # the first `images` microphones
