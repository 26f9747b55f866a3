from libc.stdint cimport int64_t

from streamsep._native.dsp.convolver cimport Convolver
from streamsep._native.dsp.line cimport Line
from streamsep._native.engine.node cimport Node
from streamsep._native.ilrma.fit cimport Fit
from streamsep._native.ilrma.residual cimport ResidualMask
from streamsep._native.ilrma.survey cimport Bearing
from streamsep._native.ilrma.tracker cimport Orders, Tracker


cdef class Ilrma(Node):
    cdef int sources, images
    cdef const double* window_s
    cdef const double* mask
    cdef const double* freeze
    cdef const double* follow
    cdef const double* relearn
    cdef const double* spacing_cm
    cdef float* direction_meter
    cdef float* separation_meter
    cdef float* history_meter
    cdef float* effort_meter

    # The callback's.
    cdef Line* heard
    cdef Convolver convolver
    cdef ResidualMask residual
    cdef float** block
    cdef int filled
    cdef int64_t clock
    cdef double relearned
    cdef bint spoiled

    # The job's.
    cdef Orders orders
    cdef double spacing_m
    cdef float** audio
    cdef int audio_frames
    cdef Tracker tracker
    cdef Fit fit
    cdef float** filters  # [source][image], each [mic][tap]
    cdef bint learned
    cdef Bearing* bearings
    cdef float* separations

    cdef void step(self) noexcept nogil
    cdef void pass_through(self) noexcept nogil
    cdef void publish(self) noexcept nogil
