from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.estimate cimport MAX_ORDER


cdef enum:
    APART = 2  # jobs between phasors that are compared, so that their frames do not overlap


cdef class Trust:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef Fft fft
    cdef int mics, tiles, batch
    cdef double job_s, tile_hz
    cdef int newest  # which of the jobs below is this one
    cdef int[APART + 1] frames  # that each of the last jobs brought,
    cdef float** phasors  # and their sum: [job][mic][re, im], for each tile
    cdef float** turns  # a fading sum of how these turned from job to job: [mic][re, im]
    cdef float* weights  # of the tiles
    cdef float* correlation
    cdef double compared_s  # sound that has been compared
    cdef double[MAX_ORDER] link, drift_ppm

    cdef void restart(self) noexcept nogil
    cdef void observe(self, float** re, float** im, int reference) noexcept nogil
    cdef void finish_job(self) noexcept nogil
    cdef double value(self, double held_s, int reference) noexcept nogil
    cdef float** phasors_of(self, int job, int mic) noexcept nogil
    cdef void compare(self, int mic, int earlier, double heard_s) noexcept nogil
    cdef double measure_drift(self, int mic) noexcept nogil
