from streamsep._native.ilrma.estimate cimport MAX_ORDER


cdef class Presence:
    cdef RenderTuning tuning
    cdef int sources
    cdef float fast_step, slow_step, creep
    cdef float[MAX_ORDER + 1] fast, slow  # smoothed evidence: each source, then the noise
    cdef float noise
    cdef float[MAX_ORDER] weight  # by which a source's power counts in the mask
    cdef float[MAX_ORDER] solo  # from 0 to 1: how much of the microphone it is given unfiltered

    cdef void update(self, const float* evidence, float strength) noexcept nogil
    cdef void reset(self) noexcept nogil
