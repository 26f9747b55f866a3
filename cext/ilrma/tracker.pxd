from libc.stdint cimport int64_t, uint32_t

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.history cimport History
from streamsep._native.ilrma.intake cimport Intake
from streamsep._native.ilrma.model cimport Model
from streamsep._native.ilrma.reanalysis cimport Reanalysis
from streamsep._native.ilrma.voices cimport Voices
from streamsep._native.ilrma.watch cimport Anchor, Watch


ctypedef struct Orders:
    int64_t first_frame  # the number of the first frame in the audio
    double history_s
    bint follow
    bint restart
    float effort


cdef class Tracker:
    cdef Memory memory
    cdef Model model
    cdef Envelopes envelopes
    cdef Intake intake
    cdef History history
    cdef Watch watch
    cdef Anchor anchor
    cdef Voices voices
    cdef Reanalysis reanalysis
    cdef int sources, hop, batch
    cdef double frames_per_s, bin_hz
    cdef float** re  # a frame's rows
    cdef float** im
    cdef float* images  # a covariance for each source
    cdef double limit  # of the history, in frames
    cdef double settled_s  # sound heard since the start or the last change
    cdef double anchor_due_s
    cdef double wary_s  # for so much more sound, the voices are checked
    cdef double doubtful_s  # and for so much more, the oldest frames may be from before a move
    cdef int waiting  # frames that came since the last iteration
    cdef float usual_leakage
    cdef bint modelled  # whether the NMF model is in use
    cdef bint company  # several sources are known, even if a short history holds only one
    cdef uint32_t jobs, random

    cdef void restart(self) noexcept nogil
    cdef bint update(self, float** audio, const Orders* orders) noexcept nogil
    cdef int admit(self, float** audio, const Orders* orders) noexcept nogil
    cdef void notice_change(self, int fresh) noexcept nogil
    cdef void cut_history(self) noexcept nogil
    cdef void promote_loudest(self) noexcept nogil
    cdef bint is_due(self, int fresh) noexcept nogil
    cdef float level_at(self, int row, int t) noexcept nogil
    cdef void start_model(self) noexcept nogil
    cdef void extend_model(self, int fresh) noexcept nogil
    cdef void iterate(self, int turns, int upper_turns, bint last) noexcept nogil
    cdef void update_tile(self, int band, int tile, bint last) noexcept nogil
    cdef float jitter(self) noexcept nogil
