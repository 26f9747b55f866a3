from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.network cimport Network


cdef class VoiceGuide:
    cdef readonly int heard_bins  # the lowest, up to 8 kHz

    # For each frame. Spectra are padded.
    cdef void weigh(
        self, const float* re, const float* im, const float* power, float* log_odds
    ) noexcept nogil
    cdef void reset(self) noexcept nogil

    cdef Memory memory
    cdef Network network
    cdef void* voice
