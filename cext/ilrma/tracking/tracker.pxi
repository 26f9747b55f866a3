"""Sliding-window ILRMA. A job admits the newest frames, gathers evidence, does what the policy
decides, and iterates on from where the last job was."""

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Model, Reanalysis, Solver
from streamsep._native.ilrma.estimate cimport OWN_MICROPHONES, TILE


cdef class Tracker:
    """A job brings `batch` frames. With a `source_window` the outputs are analysed anew.

    The result is solver.estimate. It is about the microphones `used`, and for outputs
    [source][image] as heard at `reference`.
    """

    def __init__(
        self, double rate, int mics, int sources, int images, int bases, window, source_window,
        int hop, int batch, double longest_s, tuning, int reference=0,
    ):
        self.memory, self.tuning = Memory(), tuning
        self.sources, self.hop, self.batch = sources, hop, batch
        self.frames_per_s, self.bin_hz = rate / hop, rate / len(window)
        bins = min(len(window) // 2 + 1, round(self.tuning.top_hz / self.bin_hz))
        capacity = round(longest_s * self.frames_per_s) + batch

        rows = max(self.tuning.least_rows, sources + self.tuning.spare_rows)
        rows = mics if reference == OWN_MICROPHONES else min(rows, mics)
        self.model = Model(rows, bases, bins, capacity, self.tuning.variance_floor)
        self.solver = Solver(self.model, self.bin_hz, tuning)
        self.solver.prepare_estimate(sources, images)
        if source_window is not None:
            self.solver.reanalysis = Reanalysis(self.model, window, source_window, hop)
        self.envelopes = self.solver.envelopes
        self.intake = Intake(self.envelopes, mics, window, hop, self.frames_per_s, tuning)
        self.intake.microphones.wanted = self.intake.microphones.reference = max(0, reference)
        self.reference, self.movable = reference, images == 1 and reference != OWN_MICROPHONES
        self.trust = Trust(
            rows, self.envelopes.directions.tiles, TILE * self.bin_hz, batch, batch * hop / rate,
            tuning,
        )
        self.history = History(self.model, self.envelopes, sources, tuning)
        self.leaks = LeakDetector(self.envelopes, sources, tuning)
        self.order = OutputOrder(self.history, self.frames_per_s, tuning)
        self.policy = Policy(rows, sources, self.frames_per_s, tuning)
        self.chosen = <bint*>self.memory.ints(self.envelopes.bands)
        self.re, self.im = self.memory.rows(rows, bins), self.memory.rows(rows, bins)
        self.intake.microphones.choose(~0)
        self.take_microphones()
        self.restart()

    cdef void take_microphones(self) noexcept nogil:
        """Use those that are chosen now. The history does not fit them."""
        cdef int m
        self.learned_from = self.intake.microphones.working
        for m in range(self.model.s.mics):
            self.used[m] = self.intake.microphones.chosen[m]
            self.x_re[m], self.x_im[m] = self.intake.re[self.used[m]], self.intake.im[self.used[m]]
        self.model.s.reference = self.place_of(self.intake.microphones.reference)

    cdef int place_of(self, int reference) noexcept nogil:
        """Among the microphones used. Until it has one, the last reference keeps its place."""
        cdef int m
        for m in range(self.model.s.mics):
            if self.used[m] == reference:
                return m
        return reference if reference == OWN_MICROPHONES else self.model.s.reference

    cdef void restart(self) noexcept nogil:
        self.solver.restart()
        self.trust.restart()
        self.leaks.forget()
        self.order.anchor.discard()
        self.policy.restart()

    cdef bint update(self, const Job* job) noexcept nogil:
        """False if the estimate is as it was."""
        cdef Evidence evidence
        cdef Actions actions
        cdef int fresh
        if job.restart:
            self.restart()
        fresh = self.admit(job)
        self.trust.finish_job()
        if self.movable:
            self.reference = self.intake.microphones.reference
        if not fresh:
            return False
        self.envelopes.summarise()
        if self.solver.has_nmf:
            self.solver.extend_nmf(fresh)

        self.policy.advance(fresh)
        evidence = self.gather_evidence(fresh, job.follow)
        actions = self.policy.decide(&evidence)

        self.cut_history(&actions, evidence.speaker, job.history_s)
        if actions.change != NO_CHANGE:
            self.leaks.forget()
            self.solver.has_nmf = False

        if not actions.iterate:
            return False
        if self.model.s.frames < evidence.held:
            self.envelopes.summarise()
        self.learn(&actions, job.effort)
        return True

    cdef float confidence(self) noexcept nogil:
        """From 0 to 1: how far the estimate is likely to be better than the microphone."""
        cdef double held_s = self.model.s.frames / self.frames_per_s
        if self.intake.microphones.working != self.learned_from:
            return 0
        return self.trust.value(held_s, self.model.s.reference)

    cdef int admit(self, const Job* job) noexcept nogil:
        """Add the job's frames that can teach something to the history, and count them."""
        cdef int frame, t, m, fresh = 0
        cdef float gain
        cdef bint was_noise
        for frame in range(self.batch):
            self.intake.analyse(job.audio, frame)
            gain = self.intake.assess()
            if not gain:
                continue
            was_noise = self.intake.outgrows_opening() and self.policy.forgets_opening()
            if was_noise or self.intake.microphones.working != self.learned_from:
                self.take_microphones()
                self.restart()
                fresh = 0
            t = self.history.append(job.first_frame + frame)
            for m in range(self.model.s.mics):
                self.model.put_frame(t, m, self.x_re[m], self.x_im[m], gain)
            for m in range(self.model.s.mics):
                self.model.demix_frame(m, t, self.re[m], self.im[m])
            self.envelopes.add_frame(t, self.re, self.im)
            self.leaks.observe(self.re, self.im)
            self.trust.observe(self.x_re, self.x_im, self.model.s.reference)
            fresh += 1
        return fresh

    cdef Evidence gather_evidence(self, int fresh, bint follow) noexcept nogil:
        cdef Evidence evidence
        evidence.follow, evidence.fresh, evidence.held = follow, fresh, self.model.s.frames
        evidence.leakage = self.leaks.leakage()  # even if not followed, or leaks would pile up
        evidence.surge = self.envelopes.surge(self.sources, fresh)
        if self.policy.shows_change(&evidence):
            # While wary the rows may be crossed, so the examples from before that stay.
            evidence.voices_known = self.policy.phase == WARY or self.order.voices.memorise()
            evidence.speaker = self.order.voices.speaker() if evidence.voices_known else NOBODY
            evidence.in_turns = self.history.shows_turns()
            evidence.least_share = self.history.least_share(
                <int>(self.tuning.after_move_s * self.frames_per_s)
            )
        return evidence

    cdef void cut_history(
        self, const Actions* actions, int speaker, double longest_s
    ) noexcept nogil:
        """Drop the frames that are too many, or that a change may have made wrong."""
        cdef double frames, reserved = self.tuning.reserved_share if self.tuning.reserve else 0
        if actions.change == NAMED_MOVE:
            self.history.forget(
                speaker,
                <int>(self.tuning.after_move_s * self.frames_per_s),
                <int>(self.tuning.stayer_s * self.frames_per_s),
            )
        elif actions.change == ARRIVAL:
            longest_s = min(longest_s, self.tuning.after_arrival_s)
        elif actions.change == UNNAMED_MOVE:
            longest_s, reserved = self.tuning.after_move_s, 0
        elif actions.drop_stale:
            longest_s, reserved = min(longest_s, self.policy.age_s + self.policy.unnoticed_s), 0
        frames = longest_s * self.frames_per_s
        self.history.shrink(<int>frames, <int>(reserved * frames / self.sources))

    cdef void learn(self, const Actions* actions, float effort) noexcept nogil:
        cdef Workload load = self.policy.workload(self.model.s.frames, effort)
        cdef int iteration
        self.jobs += 1
        self.envelopes.coherence = (
            coherence(&self.solver.estimate, self.bin_hz) if actions.pull_lone_source else 0
        )
        if self.reference != OWN_MICROPHONES and self.order.by_level():
            self.solver.has_nmf = False
        if actions.use_nmf and not self.solver.has_nmf:
            self.solver.start_nmf()
        for iteration in range(load.iterations):
            self.iterate(&load, actions.check_voices, iteration == load.iterations - 1)
        if actions.save_anchor:
            self.order.anchor.save()
        self.solver.complete_estimate(self.place_of(self.reference))

    cdef void iterate(self, const Workload* load, bint check_voices, bint last) noexcept nogil:
        """The upper bands only follow the low ones, so they wait for a job's last iteration."""
        cdef int row, band
        cdef bint exchanged
        self.envelopes.realign_bands()
        # After an exchange the envelopes alone steer the rest of the job.
        if self.reference == OWN_MICROPHONES:
            exchanged = self.order.by_microphone()
        else:
            exchanged = self.order.by_anchor()
            exchanged |= last and check_voices and self.order.by_voice(self.policy.age_s)
        if exchanged:
            self.solver.has_nmf = False
        if self.solver.has_nmf and self.solver.reanalysis is not None:
            self.history.sort()
            for row in range(self.model.s.mics):
                self.solver.reanalysis.run(row, self.history.by_age, self.history.born)
        for band in range(self.envelopes.bands):
            if band < self.envelopes.low_bands:
                self.chosen[band] = (self.jobs + band) % load.low_every == 0
            else:
                self.chosen[band] = last and (self.jobs + band) % load.upper_every == 0
        self.solver.iterate(self.chosen, last)
