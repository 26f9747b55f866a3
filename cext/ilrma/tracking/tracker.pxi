"""Sliding-window ILRMA. A job admits the newest frames, gathers evidence, does what the policy
decides, and iterates on from where the last job was."""

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.core cimport Model, Reanalysis, Solver


cdef class Tracker:
    """A job brings `batch` frames. With a `source_window` the outputs are analysed anew.

    The result is solver.estimate, for outputs [source][image].
    """

    def __init__(
        self, double rate, int mics, int sources, int images, int bases, window, source_window,
        int hop, int batch, double longest_s, tuning,
    ):
        self.memory, self.tuning = Memory(), tuning
        self.sources, self.hop, self.batch = sources, hop, batch
        self.frames_per_s, self.bin_hz = rate / hop, rate / len(window)
        bins = min(len(window) // 2 + 1, round(self.tuning.top_hz / self.bin_hz))
        capacity = round(longest_s * self.frames_per_s) + batch

        self.model = Model(mics, bases, bins, capacity, self.tuning.variance_floor)
        self.solver = Solver(self.model, self.bin_hz, tuning)
        self.solver.prepare_estimate(sources, images)
        if source_window is not None:
            self.solver.reanalysis = Reanalysis(self.model, window, source_window, hop)
        self.envelopes = self.solver.envelopes
        self.intake = Intake(self.envelopes, window, hop, self.frames_per_s, tuning)
        self.history = History(self.model, self.envelopes, sources, tuning)
        self.leaks = LeakDetector(self.envelopes, sources, tuning)
        self.order = OutputOrder(self.history, self.frames_per_s, tuning)
        self.policy = Policy(mics, sources, self.frames_per_s, tuning)
        self.chosen = <bint*>self.memory.ints(self.envelopes.bands)
        self.re, self.im = self.memory.rows(mics, bins), self.memory.rows(mics, bins)
        self.restart()

    cdef void restart(self) noexcept nogil:
        self.solver.restart()
        self.leaks.forget()
        self.order.anchor.discard()
        self.policy.restart()
        self.limit = self.model.s.capacity

    cdef bint update(self, const Job* job) noexcept nogil:
        """False if the estimate is as it was."""
        cdef Evidence evidence
        cdef Actions actions
        cdef int fresh, reserved
        if job.restart:
            self.restart()
        fresh = self.admit(job)
        if not fresh:
            return False
        self.envelopes.summarise()
        if self.solver.has_nmf:
            self.solver.extend_nmf(fresh)

        self.policy.advance(fresh)
        evidence = self.gather_evidence(fresh, job.follow)
        actions = self.policy.decide(&evidence)

        self.limit = min(
            self.limit + self.tuning.regrowth * fresh, job.history_s * self.frames_per_s
        )
        if actions.change != NO_CHANGE:
            self.cut_history(actions.change, evidence.speaker)
            self.leaks.forget()
            self.solver.has_nmf = False
        reserved = <int>(self.tuning.reserved_share * self.limit / self.sources)
        self.history.shrink(<int>self.limit, reserved if actions.reserve else 0)

        if not actions.iterate:
            return False
        if self.model.s.frames < evidence.held:
            self.envelopes.summarise()
        self.learn(&actions, job.effort)
        return True

    cdef int admit(self, const Job* job) noexcept nogil:
        """Add the job's frames that can teach something to the history, and count them."""
        cdef int frame, t, m, fresh = 0
        cdef float gain
        for frame in range(self.batch):
            self.intake.analyse(job.audio, frame)
            gain = self.intake.assess()
            if not gain:
                continue
            if self.intake.outgrows_opening() and self.policy.forgets_opening():
                self.restart()
                fresh = 0
            t = self.history.append(job.first_frame + frame)
            for m in range(self.model.s.mics):
                self.model.put_frame(t, m, self.intake.re[m], self.intake.im[m], gain)
            for m in range(self.model.s.mics):
                self.model.demix_frame(m, t, self.re[m], self.im[m])
            self.envelopes.add_frame(t, self.re, self.im)
            self.leaks.observe(self.re, self.im)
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

    cdef void cut_history(self, Change change, int speaker) noexcept nogil:
        """Drop the frames that a change has made wrong, as far as they can be told."""
        cdef int newest = <int>(self.tuning.after_move_s * self.frames_per_s)
        if change == ARRIVAL:
            self.limit = min(self.limit, self.tuning.after_arrival_s * self.frames_per_s)
            return
        if change == NAMED_MOVE:
            self.history.forget(speaker, newest, <int>(self.tuning.stayer_s * self.frames_per_s))
        else:
            self.history.shrink(newest, 0)
        self.limit = self.model.s.frames

    cdef void learn(self, const Actions* actions, float effort) noexcept nogil:
        cdef Workload load = self.policy.workload(self.model.s.frames, effort)
        cdef int iteration
        self.jobs += 1
        self.envelopes.coherence = (
            coherence(&self.solver.estimate, self.bin_hz) if actions.pull_lone_source else 0
        )
        if self.order.by_level():
            self.solver.has_nmf = False
        if actions.use_nmf and not self.solver.has_nmf:
            self.solver.start_nmf()
        for iteration in range(load.iterations):
            self.iterate(&load, actions.check_voices, iteration == load.iterations - 1)
        if actions.save_anchor:
            self.order.anchor.save()
        self.solver.complete_estimate()

    cdef void iterate(self, const Workload* load, bint check_voices, bint last) noexcept nogil:
        """The upper bands only follow the low ones, so they wait for a job's last iteration."""
        cdef int row, band
        self.envelopes.realign_bands()
        # After an exchange the envelopes alone steer the rest of the job.
        if self.order.by_anchor():
            self.solver.has_nmf = False
        if last and check_voices and self.order.by_voice(self.policy.age_s):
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
