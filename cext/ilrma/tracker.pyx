"""Sliding-window ILRMA: each job takes in the newest frames and iterates on from where it was."""

from libc.math cimport ceil
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.history cimport NOBODY, History
from streamsep._native.ilrma.intake cimport Intake
from streamsep._native.ilrma.model cimport Model
from streamsep._native.ilrma.reanalysis cimport Reanalysis
from streamsep._native.ilrma.state cimport State
from streamsep._native.ilrma.survey cimport solitude
from streamsep._native.ilrma.voices cimport Voices
from streamsep._native.ilrma.watch cimport Anchor, Watch

cdef double TOP_HZ = 20000
cdef float FLOOR = 1e-3  # of a variance, as a share of the source's mean power in that bin
cdef float NMF_SHARE = 0.5  # of a variance; the envelopes give the rest
cdef double YOUNG_S = 1.5  # too little sound for an NMF model
# This much room noise before the first word steadies the start, unless spare rows take it up.
cdef double HARMLESS_S = 1

# A job passes over this much history, so a short history gets more iterations at the same cost.
cdef double WORK_S = 24
cdef int MOST_ITERATIONS = 8
cdef double UPPER_WORK_S = 5  # the same for the bands above the core
# Once settled, jobs iterate only when this share of the history is new, or a source's share of the
# sound is this many times its usual.
cdef double NEWS = 0.1, SURGE = 1.6

cdef float LEAKAGE = 0.008  # that shows a change, on top of three times the usual
cdef double SETTLING_S = 4  # after a change, before the next can be told
cdef double WARY_S = 20
# A move that no voice explains forgets whoever is silent. So a change is an arrival unless all
# sources are known: as voices that sound at once, or by leading in this much of their reserve.
cdef double KNOWN = 0.8
cdef double AFTER_MOVE_S = 1.5, AFTER_ARRIVAL_S = 6  # of history that stay
cdef double STAYER_S = 1  # and of each source that has not moved; more would hold back the mover
cdef double REGROWTH = 0.75  # below one, so that what stayed is pushed out in time
cdef double RESERVED = 0.6  # of the history, shared among the sources


cdef class Tracker:
    """A job brings `batch` frames. With a `source_window` the outputs are analysed anew."""

    def __init__(
        self, double rate, int mics, int sources, int bases, window, source_window,
        int hop, int batch, double longest_s,
    ):
        cdef double bin_hz = rate / len(window)
        cdef int bins = min(len(window) // 2 + 1, round(TOP_HZ / bin_hz))
        self.memory, self.hop, self.batch, self.frames_per_s = Memory(), hop, batch, rate / hop
        self.sources, self.bin_hz = sources, bin_hz
        capacity = round(longest_s * self.frames_per_s) + batch
        self.model = Model(mics, bases, bins, capacity, FLOOR)
        self.envelopes = Envelopes(self.model, bin_hz)
        self.intake = Intake(self.envelopes, window, round(2 * self.frames_per_s))
        self.history = History(self.model, self.envelopes, sources)
        self.watch, self.anchor = Watch(self.envelopes, sources), Anchor(self.envelopes)
        self.voices = Voices(self.history, self.frames_per_s)
        if source_window is not None:
            self.reanalysis = Reanalysis(self.model, window, source_window, hop)
        self.re, self.im = self.memory.rows(mics, bins), self.memory.rows(mics, bins)
        self.images = self.memory.floats(mics**3 * self.model.s.stride)
        self.restart()

    cdef void restart(self) noexcept nogil:
        cdef State* s = &self.model.s
        self.model.restart()
        self.watch.forget()
        self.envelopes.solitude = 0
        memset(self.images, 0, s.mics**3 * s.stride * sizeof(float))
        self.limit, self.settled_s, self.usual_leakage = s.capacity, 0, 0
        self.anchor_due_s, self.wary_s, self.doubtful_s = 2 * YOUNG_S, 0, 0
        self.modelled = self.company = self.anchor.dropped = False

    cdef bint update(self, float** audio, const Orders* orders) noexcept nogil:
        """One job. False if W is as it was."""
        cdef State* s = &self.model.s
        cdef int iteration, iterations, turns, fresh, reserved
        cdef double held_s, affordable
        cdef bint due
        if orders.restart:
            self.restart()
        fresh = self.admit(audio, orders)
        if not fresh:
            return False
        self.envelopes.summarise()
        if self.modelled:
            self.extend_model(fresh)
        self.limit = min(self.limit + REGROWTH * fresh, orders.history_s * self.frames_per_s)
        if orders.follow:
            self.notice_change(fresh)
        due = self.is_due(fresh)
        # Nothing is reserved just after a move: frames from an old place would keep a row there.
        reserved = 0 if self.doubtful_s > 0 else <int>(RESERVED * self.limit / self.sources)
        self.history.shrink(<int>self.limit, reserved)
        self.doubtful_s -= fresh / self.frames_per_s
        self.anchor_due_s -= fresh / self.frames_per_s
        self.wary_s -= fresh / self.frames_per_s
        if not due:
            return False
        self.jobs += 1
        self.envelopes.summarise()
        self.envelopes.solitude = 0 if self.company else solitude(s, self.images, self.bin_hz)
        self.promote_loudest()
        if not self.modelled and self.settled_s > YOUNG_S:
            self.start_model()

        held_s = s.frames / self.frames_per_s
        affordable = orders.effort * max(1, WORK_S / held_s)
        iterations = <int>max(1, min(affordable, MOST_ITERATIONS))
        turns = <int>ceil(1 / affordable - 1e-6)
        for iteration in range(iterations):
            self.iterate(
                turns, turns * <int>ceil(held_s / UPPER_WORK_S), iteration == iterations - 1
            )
        if self.anchor_due_s <= 0:
            self.anchor.drop()
            self.anchor_due_s = SETTLING_S
        return True

    cdef int admit(self, float** audio, const Orders* orders) noexcept nogil:
        cdef int frame, t, m, fresh = 0
        cdef float gain
        cdef bint spare = self.sources < self.model.s.mics
        for frame in range(self.batch):
            self.intake.analyse(audio, frame * self.hop)
            gain = self.intake.assess()
            if not gain:
                continue
            if self.intake.outgrows_opening() and (spare or self.settled_s > HARMLESS_S):
                self.restart()
                fresh = 0
            t = self.history.append(orders.first_frame + frame)
            for m in range(self.model.s.mics):
                self.model.put_frame(t, m, self.intake.re[m], self.intake.im[m], gain)
            for m in range(self.model.s.mics):
                self.model.demix_frame(m, t, self.re[m], self.im[m])
            self.envelopes.add_frame(t, self.re, self.im)
            self.watch.observe(self.re, self.im)
            fresh += 1
        self.settled_s += fresh / self.frames_per_s
        return fresh

    cdef void notice_change(self, int fresh) noexcept nogil:
        cdef float leakage = self.watch.leakage()
        if self.settled_s < SETTLING_S:
            self.usual_leakage = leakage / 2
        elif leakage < LEAKAGE + 3 * self.usual_leakage:
            self.usual_leakage += (leakage - self.usual_leakage) * fresh / (10 * self.frames_per_s)
        else:
            # Soon after another change the rows may be crossed, so the earlier examples stay.
            if self.wary_s > 0 or self.voices.memorise():
                self.wary_s = WARY_S
            self.cut_history()
            self.settled_s, self.anchor_due_s = 0, 2 * SETTLING_S
            self.modelled = False
            self.watch.forget()

    cdef void cut_history(self) noexcept nogil:
        """Drop the frames that a change has made wrong, as far as they can be told."""
        cdef int mover = NOBODY, newest = <int>(AFTER_MOVE_S * self.frames_per_s)
        cdef bint known = self.history.least_share(newest) >= KNOWN * RESERVED / self.sources
        cdef bint turns = self.history.shows_turns()
        # Where several speak at once, the voice that stands out need not be the one that moved.
        if self.wary_s > 0 and turns:
            mover = self.voices.speaker()
        if mover != NOBODY:
            self.history.forget(mover, newest, <int>(STAYER_S * self.frames_per_s))
        elif known or (self.wary_s > 0 and not turns):
            self.history.shrink(newest, 0)
            self.doubtful_s = 0 if turns else SETTLING_S  # a silent talker needs every frame
        else:
            self.limit = min(self.limit, AFTER_ARRIVAL_S * self.frames_per_s)
            return
        self.limit, self.company = self.model.s.frames, True

    cdef void promote_loudest(self) noexcept nogil:
        """With microphones to spare, every row is still modelled, and the spare ones take up
        reverberation and noise. One that has become clearly louder than an output replaces it."""
        cdef const float* level = self.envelopes.row_level
        cdef int row, weakest = 0
        for row in range(self.model.s.mics):
            if row < self.sources and level[row] < level[weakest]:
                weakest = row
            elif row >= self.sources and level[row] > 1.5 * level[weakest]:
                self.envelopes.exchange(0, self.envelopes.bands, weakest, row)
                self.modelled = self.anchor.dropped = False
                return

    cdef bint is_due(self, int fresh) noexcept nogil:
        """Whether enough is new to iterate on: a few more frames of the same change W little."""
        cdef double known = min(
            self.model.s.frames, (self.settled_s - SETTLING_S) * self.frames_per_s
        )
        self.waiting += fresh
        if self.waiting < NEWS * known and self.envelopes.surge(self.sources, fresh) < SURGE:
            return False
        self.waiting = 0
        return True

    cdef float jitter(self) noexcept nogil:
        """From 0.5 to 1.5, by a linear congruence; bases that start alike would stay alike."""
        self.random = self.random * 1664525U + 1013904223U
        return 0.5 + (self.random >> 8) / 16777216.0

    cdef float level_at(self, int row, int t) noexcept nogil:
        cdef float level = self.envelopes.overall_level[row * self.model.s.capacity + t]
        return level / self.envelopes.row_level[row] + 1e-3

    cdef void start_model(self) noexcept nogil:
        cdef State* s = &self.model.s
        cdef int n, k, t
        cdef size_t f
        cdef float* activation
        for n in range(s.mics):
            activation = s.activation + n * s.capacity * s.bases
            for t in range(s.frames):
                for k in range(s.bases):
                    activation[t * s.bases + k] = self.jitter() * self.level_at(n, t)
            for k in range(s.bases):
                for f in range(s.stride):
                    s.basis[(n * s.bases + k) * s.stride + f] = (
                        s.mean[n * s.stride + f] / s.bases + 1e-15
                    )
        self.modelled = True

    cdef void extend_model(self, int fresh) noexcept nogil:
        """Scale each basis' activations to a mean of one; new frames start from their level."""
        cdef State* s = &self.model.s
        cdef int n, k, t, old = s.frames - fresh
        cdef size_t f
        cdef float mean
        cdef float* activation
        cdef float* basis
        for n in range(s.mics):
            for k in range(s.bases):
                activation = s.activation + n * s.capacity * s.bases + k
                basis = s.basis + (n * s.bases + k) * s.stride
                mean = 1e-6
                for t in range(old):
                    mean += activation[t * s.bases] / old
                for t in range(old):
                    activation[t * s.bases] /= mean
                for f in range(s.stride):
                    basis[f] *= mean
                for t in range(old, s.frames):
                    activation[t * s.bases] = self.level_at(n, t)

    cdef void iterate(self, int turns, int upper_turns, bint last) noexcept nogil:
        """Core bands take `turns` jobs to come round. Those above follow the core, and are seen
        only in the last iteration of every `upper_turns` jobs."""
        cdef int n, band, tile
        cdef bint due
        self.envelopes.realign_bands()
        if self.anchor.hold():
            self.modelled = False
        if last and self.wary_s > 0 and self.voices.hold(self.settled_s):
            self.modelled = self.anchor.dropped = False
        if self.modelled and self.reanalysis is not None:
            self.history.sort()
            for n in range(self.model.s.mics):
                self.reanalysis.run(n, self.history.order, self.history.born)
        for band in range(self.envelopes.bands):
            if band < self.envelopes.core:
                due = (self.jobs + band) % turns == 0
            else:
                due = last and (self.jobs + band) % upper_turns == 0
            if due:
                self.envelopes.begin_band(band)
                for tile in range(self.envelopes.edges[band], self.envelopes.edges[band + 1]):
                    self.update_tile(band, tile, last)
        if self.modelled:
            self.model.update_activations()
        self.envelopes.summarise()

    cdef void update_tile(self, int band, int tile, bint last) noexcept nogil:
        cdef State* s = &self.model.s
        self.model.demix(self.model.work, tile)
        self.envelopes.realign_tile(band, tile)
        if self.modelled:
            if self.reanalysis is not None:
                self.reanalysis.fetch(self.model.work, tile)
            self.model.update_bases(self.model.work, tile)
            if band < self.envelopes.core:
                self.model.gather_sums(self.model.work, tile)
        self.model.weigh(
            self.model.work, tile, self.envelopes.profile, NMF_SHARE if self.modelled else 0
        )
        self.model.covariances(self.model.work, tile, s.covariance)
        self.model.project_pairs(tile)
        self.model.project_back(tile, self.modelled)
        if last:
            self.envelopes.mask_tile()
            self.model.covariances(self.model.work, tile, self.images)
