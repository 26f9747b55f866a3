# By the sound heard since the start or the last change:
#
#     start --> YOUNG --> SETTLING --> WARY --> STEADY       WARY only if the voices were known
#                 ^                     |         |
#                 '------ a change -----'---------'
cpdef enum Phase:
    YOUNG  # too little sound for an NMF model
    SETTLING  # the outputs still leak, which shows how much is usual
    WARY  # a change can be told again, but the outputs may yet be crossed
    STEADY


cpdef enum Change:
    NO_CHANGE
    ARRIVAL  # perhaps a source that was not there before: the history is only shortened
    NAMED_MOVE  # one source has moved: the others keep some of their history
    UNNAMED_MOVE  # any may have moved: only the newest frames stay


ctypedef struct Evidence:
    bint follow  # the user wants changes acted on
    int fresh, held  # frames: those that this job brought, and all in the history
    float leakage  # see LeakDetector
    float surge  # see Envelopes
    # These are costly, and are read only if the above show a change.
    bint voices_known  # there are examples of every source from before it
    int speaker  # whose voice the newest frames have, or NOBODY
    bint in_turns  # the sources mostly sound one at a time
    float least_share  # of the frames before it, those that the least heard source leads


ctypedef struct Actions:
    Change change
    bint drop_stale  # the frames that stayed after an unnamed move
    bint iterate  # without this, the rest is not done
    bint pull_lone_source
    bint use_nmf
    bint check_voices
    bint save_anchor


ctypedef struct Workload:
    int iterations
    int low_every, upper_every  # a band is updated in one of so many jobs


cdef class Policy:
    cdef TrackingTuning tuning
    cdef int mics, sources
    cdef double frames_per_s

    cdef readonly Phase phase
    cdef double age_s  # sound since the start, or since the job that noticed the last change
    cdef double unnoticed_s  # the sound in that job
    # What the last change left, each until its time is up.
    cdef bint voices_known, holds_stale
    cdef double anchor_at_s
    # What outlasts a change.
    cdef bint several_known  # a move has shown several sources, even if the history holds only one
    cdef float usual_leakage
    cdef int unused  # frames that came since the last iteration

    cdef void restart(self) noexcept nogil
    cdef bint forgets_opening(self) noexcept nogil
    cdef void advance(self, int fresh) noexcept nogil
    cdef bint shows_change(self, const Evidence* evidence) noexcept nogil
    cdef Actions decide(self, const Evidence* evidence) noexcept nogil
    cdef Workload workload(self, int held, float effort) noexcept nogil

    cdef void update_phase(self) noexcept nogil
    cdef bint is_unusual(self, float leakage) noexcept nogil
    cdef Change classify(self, const Evidence* evidence) noexcept nogil
    cdef void begin_change(self, Change change, const Evidence* evidence) noexcept nogil
    cdef void learn_leakage(self, const Evidence* evidence) noexcept nogil
    cdef bint has_news(self, const Evidence* evidence) noexcept nogil
