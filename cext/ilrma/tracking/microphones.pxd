from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.estimate cimport MAX_ORDER


cdef class MicrophoneCheck:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef int mics
    cdef int rows  # so many of them are used
    cdef int bins  # the first so many are judged
    cdef int overlap  # frames that share a sample
    cdef int patience  # frames in which a microphone must only hiss to be given up
    cdef int remembered, next
    cdef float** recent  # each microphone's power in the last frames
    cdef int filling  # so many more frames begin in digital silence,
    cdef int lacking  # or may lack a microphone
    cdef int[MAX_ORDER] doubted  # frames in which each has seemed dead since it last was lively
    cdef int wanted  # as the reference,
    cdef int reference  # and the one that is: the first live one stands in for it
    cdef int[MAX_ORDER] chosen  # for use, in rising order
    cdef int working  # a bit for each of those that is neither dead nor a copy of the reference

    cdef bint two_work(
        self, float** re, float** im, const float* power, bint lively
    ) noexcept nogil
    cdef float rise(self, int mic) noexcept nogil
    cdef bint is_dead(self, int mic, float share, float most_rise, bint lively) noexcept nogil
    cdef void choose_reference(self) noexcept nogil
    cdef int choose(self, int working) noexcept nogil
    cdef bint is_copy(self, float** re, float** im, int mic, float least) noexcept nogil
