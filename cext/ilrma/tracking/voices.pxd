from libc.stdint cimport int64_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Envelopes
from streamsep._native.ilrma.estimate cimport MAX_ORDER


cdef enum:
    TERMS = 20  # of a cepstrum, without the first, which is the level


cdef class Voices:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef History history
    cdef Envelopes envelopes
    cdef double frames_per_s
    cdef int sources, bands, most
    cdef float** cosines  # terms by bands
    cdef float* levels  # of one frame's bands
    cdef float** examples  # for each source, up to `most` cepstra
    cdef int[MAX_ORDER] counts
    cdef float[TERMS] weight  # one over each term's variance
    cdef float** distances  # for each place in the history, to each voice,
    cdef int64_t* measured  # and the number of the frame that they are of, or -1

    cdef bint memorise(self) noexcept nogil
    cdef int speaker(self) noexcept nogil
    cdef Rows crossed_rows(self, double since_change_s) noexcept nogil
    cdef int newest(self, double seconds) noexcept nogil
    cdef void add_distances(self, int t, float* far) noexcept nogil
    cdef void measure(self, int t) noexcept nogil
    cdef void describe(self, int t, float* cepstrum) noexcept nogil
    cdef void weigh_terms(self) noexcept nogil
