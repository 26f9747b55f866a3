"""What a job does about what it has found. The policy sees no audio and changes only itself."""

from libc.math cimport ceil


cdef class Policy:
    """In each job that brings frames: advance(), gather the evidence, then decide()."""

    def __init__(self, int mics, int sources, double frames_per_s, tuning):
        self.mics, self.sources, self.frames_per_s = mics, sources, frames_per_s
        self.tuning = tuning
        self.restart()

    cdef void restart(self) noexcept nogil:
        self.age_s = self.unnoticed_s = self.usual_leakage = 0
        self.voices_known = self.holds_stale = self.several_known = False
        self.anchor_at_s = self.tuning.first_anchor_s
        self.update_phase()

    cdef bint forgets_opening(self) noexcept nogil:
        """Whether to start again, now that all so far has proved to be the noise of the room."""
        return self.tuning.forget_opening and (
            self.sources < self.mics or self.age_s > self.tuning.harmless_opening_s
        )

    cdef void advance(self, int fresh) noexcept nogil:
        self.age_s += fresh / self.frames_per_s
        self.update_phase()

    cdef void update_phase(self) noexcept nogil:
        if self.age_s <= self.tuning.young_s:
            self.phase = YOUNG
        elif self.age_s < self.tuning.settling_s:
            self.phase = SETTLING
        else:
            self.phase = WARY if self.voices_known else STEADY

    cdef bint shows_change(self, const Evidence* evidence) noexcept nogil:
        return evidence.follow and self.phase >= WARY and self.is_unusual(evidence.leakage)

    cdef bint is_unusual(self, float leakage) noexcept nogil:
        cdef const TrackingTuning* tuning = &self.tuning
        return leakage >= tuning.least_leakage + tuning.leakage_factor * self.usual_leakage

    cdef Actions decide(self, const Evidence* evidence) noexcept nogil:
        cdef const TrackingTuning* tuning = &self.tuning
        cdef Actions actions
        cdef double since_change_s
        if self.shows_change(evidence):
            actions.change = self.classify(evidence)
            self.begin_change(actions.change, evidence)
        else:
            actions.change = NO_CHANGE
            self.learn_leakage(evidence)

        since_change_s = self.unnoticed_s + self.age_s
        actions.drop_stale = self.holds_stale and self.age_s >= tuning.stale_s
        self.holds_stale &= not actions.drop_stale
        self.voices_known &= since_change_s < tuning.wary_s
        self.update_phase()

        actions.iterate = self.has_news(evidence)
        actions.pull_lone_source = tuning.pull_lone_source and not self.several_known
        actions.use_nmf = tuning.use_nmf and self.phase != YOUNG
        actions.check_voices = self.voices_known
        actions.save_anchor = actions.iterate and since_change_s >= self.anchor_at_s
        if actions.save_anchor:
            self.anchor_at_s = since_change_s + tuning.anchor_every_s
        return actions

    cdef Change classify(self, const Evidence* evidence) noexcept nogil:
        cdef const TrackingTuning* tuning = &self.tuning
        cdef double enough = tuning.heard_share * tuning.reserved_share / self.sources
        if evidence.voices_known:
            # Where several speak at once, the voice that stands out need not be the one that moved.
            if not evidence.in_turns:
                return UNNAMED_MOVE
            if tuning.name_mover and evidence.speaker != NOBODY:
                return NAMED_MOVE
        return ARRIVAL if tuning.tell_arrivals and evidence.least_share < enough else UNNAMED_MOVE

    cdef void begin_change(self, Change change, const Evidence* evidence) noexcept nogil:
        self.age_s, self.unnoticed_s = 0, evidence.fresh / self.frames_per_s
        self.anchor_at_s = self.tuning.anchor_after_change_s
        self.voices_known = evidence.voices_known
        self.holds_stale = change == UNNAMED_MOVE
        self.several_known |= change != ARRIVAL

    cdef void learn_leakage(self, const Evidence* evidence) noexcept nogil:
        cdef float excess = evidence.leakage - self.usual_leakage
        cdef double span = self.tuning.usual_leakage_s * self.frames_per_s
        if self.phase < WARY:
            self.usual_leakage = evidence.leakage / 2  # it is still falling
        elif not self.is_unusual(evidence.leakage):
            self.usual_leakage += excess * evidence.fresh / span

    cdef bint has_news(self, const Evidence* evidence) noexcept nogil:
        """Whether enough is new to iterate on: a few more frames of the same change W little."""
        cdef const TrackingTuning* tuning = &self.tuning
        cdef double familiar = min(evidence.held, (self.age_s - tuning.eager_s) * self.frames_per_s)
        self.unused += evidence.fresh
        if (
            tuning.rest
            and self.unused < tuning.news_share * familiar
            and evidence.surge < 1 + tuning.surge_share * (self.sources - 1)
        ):
            return False
        self.unused = 0
        return True

    cdef Workload workload(self, int held, float effort) noexcept nogil:
        """What a job can afford on so many frames. Below one iteration, the bands share jobs."""
        cdef double held_s = held / self.frames_per_s
        cdef double affordable = effort * max(1, self.tuning.work_s / held_s)
        cdef int low_every = <int>ceil(1 / affordable - 1e-6)
        return Workload(
            <int>max(1, min(affordable, self.tuning.most_iterations)),
            low_every,
            low_every * <int>ceil(held_s / self.tuning.upper_work_s),
        )
