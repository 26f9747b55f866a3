from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Framer
from streamsep._native.ilrma.core cimport Envelopes


cdef class Intake:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef Framer framer
    cdef Envelopes envelopes
    cdef MicrophoneCheck microphones
    cdef int mics
    cdef int overlap  # frames that share a sample
    cdef int kept  # frames, counted only until the opening is over
    cdef float opening  # the loudest of them
    cdef float** re  # a spectrum for each microphone
    cdef float** im
    cdef bint clipped
    cdef int remembered, next
    cdef float** recent  # the power of each low band, then the mean of a bin, in the last frames

    cdef void analyse(self, float** audio, int t) noexcept nogil
    cdef float assess(self) noexcept nogil
    cdef float measure(self, float* power) noexcept nogil
    cdef int count_lively(self, float everything) noexcept nogil
    cdef bint outgrows_opening(self) noexcept nogil
