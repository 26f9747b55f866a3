from streamsep._native.dsp.memory cimport Memory


cdef class MicrophoneCheck:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef int mics, first, end  # the bins that are judged
    cdef int overlap  # frames that share a sample
    cdef int remembered, next
    cdef float** recent  # each microphone's power in the last frames
    cdef int filling  # so many more frames begin in digital silence,
    cdef int lacking  # or may lack a microphone

    cdef bint two_work(self, float** re, float** im, bint lively) noexcept nogil
    cdef bint is_dead(self, int mic, float power, float loudest, bint lively) noexcept nogil
    cdef bint is_copy(self, float** re, float** im, int mic, float least) noexcept nogil
