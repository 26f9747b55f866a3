from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.channels cimport Channels
from streamsep._native.ilrma.envelopes cimport Envelopes


cdef class Intake:
    cdef Memory memory
    cdef Fft fft
    cdef Envelopes envelopes
    cdef Channels channels
    cdef int mics
    cdef int kept  # frames, counted only until the opening is over
    cdef float opening  # the loudest of them
    cdef float* window
    cdef float* frame
    cdef float** re  # a spectrum for each microphone
    cdef float** im
    cdef bint clipped
    cdef int remembered, next
    cdef float** recent  # the power of each core band, then their sum, in the last frames

    cdef void analyse(self, float** audio, int start) noexcept nogil
    cdef float assess(self) noexcept nogil
    cdef bint outgrows_opening(self) noexcept nogil
