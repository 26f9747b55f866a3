from libc.stdint cimport int64_t, uint32_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Envelopes, Model, Solver
from streamsep._native.ilrma.estimate cimport MAX_ORDER


ctypedef struct Job:
    float** audio  # for each microphone, the samples of `batch` frames
    int64_t first_frame  # the number of the first of them
    double history_s  # the most that the history may hold
    float effort  # up to 1: the share of its usual work that the job may do
    bint follow
    bint restart


cdef class Tracker:
    cdef Memory memory
    cdef TrackingTuning tuning
    cdef int sources, hop, batch
    cdef double frames_per_s, bin_hz

    cdef Solver solver
    cdef Model model  # the solver's,
    cdef Envelopes envelopes  # and likewise
    cdef Intake intake
    cdef Trust trust
    cdef History history
    cdef LeakDetector leaks
    cdef OutputOrder order
    cdef Policy policy

    cdef int reference  # of the outputs; see microphone_of
    cdef bint movable  # to a live microphone
    cdef int[MAX_ORDER] used  # the microphone of each column of W
    cdef int learned_from  # those of them that worked in the history's frames, a bit for each
    cdef uint32_t jobs  # that have iterated
    cdef bint* chosen  # for each band, whether this iteration updates it
    cdef float* x_re[MAX_ORDER]  # a frame at the microphones used,
    cdef float* x_im[MAX_ORDER]
    cdef float** re  # and its rows
    cdef float** im

    cdef void take_microphones(self) noexcept nogil
    cdef int place_of(self, int reference) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef bint update(self, const Job* job) noexcept nogil
    cdef float confidence(self) noexcept nogil
    cdef int admit(self, const Job* job) noexcept nogil
    cdef Evidence gather_evidence(self, int fresh, bint follow) noexcept nogil
    cdef void cut_history(
        self, const Actions* actions, int speaker, double longest_s
    ) noexcept nogil
    cdef void learn(self, const Actions* actions, float effort) noexcept nogil
    cdef void iterate(self, const Workload* load, bint check_voices, bint last) noexcept nogil
