from libc.stdint cimport uint32_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.estimate cimport Estimate


cdef class Solver:
    cdef Memory memory
    cdef CoreTuning tuning
    cdef Model model
    cdef Envelopes envelopes
    cdef Reanalysis reanalysis  # or None. Its owner runs it before each iteration with NMF.
    cdef bint has_nmf  # whoever exchanges whole rows clears this, since the model then misfits
    cdef uint32_t random
    # What Estimate points to. They are there once prepare_estimate() has been called.
    cdef int sources, images
    cdef int inaudible  # bins
    cdef float* covariances
    cdef float* responses
    cdef float* power
    cdef Estimate estimate

    cdef int prepare_estimate(self, int sources, int images) except -1
    cdef void restart(self) noexcept nogil
    cdef void iterate(self, const bint* chosen, bint measure) noexcept nogil
    cdef void update_tile(self, int band, int tile, bint measure) noexcept nogil
    cdef void complete_estimate(self, int reference) noexcept nogil
    cdef void start_nmf(self) noexcept nogil
    cdef void extend_nmf(self, int fresh) noexcept nogil
    cdef float relative_level(self, int row, int t) noexcept nogil
    cdef float jitter(self) noexcept nogil
