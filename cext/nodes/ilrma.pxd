from libc.stdint cimport int64_t

from streamsep._native.dsp.line cimport Line
from streamsep._native.engine.node cimport Node
from streamsep._native.ilrma.render cimport MaskedFilterBank
from streamsep._native.ilrma.tracking cimport Bearing, Job, Tracker


cdef class Ilrma(Node):
    cdef int sources
    cdef const double* window_s
    cdef const double* mask
    cdef const double* freeze
    cdef const double* follow
    cdef const double* relearn
    cdef const double* spacing_cm
    cdef float* direction_meter
    cdef float* separation_meter
    cdef float* history_meter
    cdef float* trust_meter
    cdef float* effort_meter
    cdef int fit_steps
    cdef double least_effort, effort_recovery
    cdef MaskedFilterBank bank  # one half for each thread

    # The callback's.
    cdef Line* heard
    cdef int64_t clock
    cdef float effort  # falls when jobs are late
    cdef double relearned  # the count of `relearn` that has been obeyed
    cdef bint spoiled

    # The learner's.
    cdef Job job
    cdef int audio_frames
    cdef double spacing_m
    cdef Tracker tracker
    cdef bint published  # new filters
    cdef Bearing* bearings
    cdef float* separations

    cdef void survey(self) noexcept nogil
    cdef void set_effort(self, float effort) noexcept nogil
