from streamsep._native.dsp.memory cimport Memory


cdef class MicrophoneCheck:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef int mics
    cdef int bins  # the first so many are judged
    cdef int overlap  # frames that share a sample
    cdef int remembered, next
    cdef float** recent  # each microphone's power in the last frames
    cdef int filling  # so many more frames begin in digital silence,
    cdef int lacking  # or may lack a microphone

    cdef bint two_work(
        self, float** re, float** im, const float* power, bint lively
    ) noexcept nogil
    cdef bint is_dead(self, int mic, float power, float loudest, bint lively) noexcept nogil
    cdef bint is_copy(self, float** re, float** im, int mic, float least) noexcept nogil
