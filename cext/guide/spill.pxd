from streamsep._native.dsp.stft cimport Stft


cdef class SpillGuide(Stft):
    cdef float dry  # the share of each microphone that stays as it is
    cdef float* heard_powers  # of the last frame, for each microphone
    cdef float* kept_powers

    cdef void transform(self) noexcept nogil

    cdef list networks
    cdef void** running  # the same, for the callback
    cdef void* spill
