"""Sliding-window ILRMA: each job takes in the newest frames and iterates on from where it was."""

from libc.math cimport ceil
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.history cimport History
from streamsep._native.ilrma.intake cimport Intake
from streamsep._native.ilrma.model cimport Model, kinds
from streamsep._native.ilrma.reanalysis cimport Reanalysis
from streamsep._native.ilrma.state cimport State
from streamsep._native.ilrma.watch cimport Anchor, Watch

from streamsep._native.ilrma.fit import knob

cdef double TOP_HZ = 20000


cdef class Tracker:
    """A job brings `batch` frames. With a `source_window` the outputs are analysed anew."""

    def __init__(
        self, double rate, int mics, int sources, int bases, window, source_window,
        int hop, int batch, double longest_s,
    ):
        cdef double bin_hz = rate / len(window)
        cdef int n, bins = min(len(window) // 2 + 1, round(TOP_HZ / bin_hz))
        self.memory, self.hop, self.batch, self.frames_per_s = Memory(), hop, batch, rate / hop
        capacity = round(longest_s * self.frames_per_s) + batch
        self.model = Model(mics, sources, bases, bins, capacity, knob("floor", 1e-3))
        self.envelopes = Envelopes(self.model, bin_hz)
        self.intake = Intake(self.envelopes, window, round(2 * self.frames_per_s))
        self.history = History(self.model, self.envelopes)
        self.watch, self.anchor = Watch(self.envelopes), Anchor(self.envelopes)
        self.reanalyses = []
        for n in range(0 if source_window is None else sources):
            self.reanalyses.append(Reanalysis(self.model, n, window, source_window, hop))
            self.reanalysis[n] = <void*>self.reanalyses[n]
        self.re, self.im = self.memory.rows(mics, bins), self.memory.rows(mics, bins)
        self.images = self.memory.floats(kinds(&self.model.s) * mics**2 * self.model.s.stride)
        for i, (name, v) in enumerate(dict(young=1.5, nmf=.5, budget=32, maxit=8, thr=.02, hold=4, cut=1.5, grow=.75, quota=.6, anchor=.5, est=2, pairs=1, rows=0, join=6, minit=1, seed=1).items()):  # no-cython-lint
            self.k[i] = knob(name, v)
        self.restart()

    cdef void restart(self) noexcept nogil:
        cdef State* s = &self.model.s
        self.model.restart()
        self.watch.forget()
        memset(self.images, 0, kinds(s) * s.mics * s.mics * s.stride * sizeof(float))
        self.limit, self.settled_s, self.anchored_s, self.usual_leakage = s.capacity, 0, 0, 0
        self.modelled, self.anchor.dropped, self.random = False, False, <int>self.k[15]

    cdef bint update(self, float** audio, const Orders* orders) noexcept nogil:
        """One job. False if there was nothing to learn from."""
        cdef State* s = &self.model.s
        cdef int iteration, iterations, turns, fresh
        cdef double affordable
        if orders.restart:
            self.restart()
        fresh = self.admit(audio, orders)
        if not fresh:
            return False
        self.jobs += 1
        self.envelopes.summarise()
        if self.modelled:
            self.extend_model(fresh)
        self.limit = min(self.limit + self.k[7] * fresh, orders.history_s * self.frames_per_s)
        if orders.follow:
            self.notice_change(fresh)
        self.history.shrink(<int>self.limit, self.reserved())
        self.envelopes.summarise()
        if not self.modelled and self.settled_s > self.k[0]:
            self.start_model()

        affordable = orders.effort * max(self.k[14], self.k[2] * self.frames_per_s / s.frames)
        iterations = <int>max(1, min(affordable, self.k[3]))
        turns = <int>ceil(1 / affordable - 1e-6)
        for iteration in range(iterations):
            self.iterate(turns, turns * (1 + s.frames // 80), iteration == iterations - 1)
        return True

    cdef int admit(self, float** audio, const Orders* orders) noexcept nogil:
        cdef int frame, t, m, fresh = 0
        cdef float gain
        for frame in range(self.batch):
            self.intake.analyse(audio, frame * self.hop)
            gain = self.intake.assess()
            if not gain:
                continue
            t = self.history.append(orders.first_frame + frame)
            for m in range(self.model.s.mics):
                self.model.put_frame(t, m, self.intake.re[m], self.intake.im[m], gain)
            for m in range(self.model.s.mics):
                self.model.demix_frame(m, t, self.re[m], self.im[m])
            self.envelopes.add_frame(t, self.re, self.im)
            self.watch.observe(self.re, self.im)
            fresh += 1
        self.settled_s += fresh / self.frames_per_s
        self.anchored_s += fresh / self.frames_per_s
        return fresh

    cdef void notice_change(self, int fresh) noexcept nogil:
        cdef float leakage = self.watch.leakage()
        self.leakage = leakage
        if self.settled_s < self.k[5]:
            self.usual_leakage = leakage / 2
        elif leakage < self.k[4] + 3 * self.usual_leakage:
            self.usual_leakage += (leakage - self.usual_leakage) * fresh / (10 * self.frames_per_s)
        else:
            if self.history.least_owned() < self.k[10] * self.frames_per_s:
                self.limit = min(self.limit, self.k[13] * self.frames_per_s)
            else:
                self.limit = min(self.limit, self.k[6] * self.frames_per_s)
            self.settled_s = self.anchored_s = 0
            self.modelled = False
            self.watch.forget()

    cdef int reserved(self) noexcept nogil:
        return <int>(self.k[8] * self.limit / self.model.s.sources)

    cdef float jitter(self) noexcept nogil:
        """From 0.5 to 1.5, by a linear congruence; bases that start alike would stay alike."""
        self.random = self.random * 1664525U + 1013904223U
        return 0.5 + (self.random >> 8) / 16777216.0

    cdef void start_model(self) noexcept nogil:
        cdef State* s = &self.model.s
        cdef int n, k, t
        cdef size_t f
        cdef float* activation
        self.random += self.jobs
        for n in range(s.sources):
            activation = s.activation + n * s.capacity * s.bases
            for t in range(s.frames):
                for k in range(s.bases):
                    activation[t * s.bases + k] = self.jitter() * (
                        self.envelopes.overall_level[n * s.capacity + t]
                        / self.envelopes.row_level[n] + 1e-3
                    )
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
        for n in range(s.sources):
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
                    activation[t * s.bases] = (
                        self.envelopes.overall_level[n * s.capacity + t]
                        / self.envelopes.row_level[n] + 1e-3
                    )

    cdef void iterate(self, int turns, int upper_turns, bint last) noexcept nogil:
        """Core bands take `turns` jobs to come round. Those above follow the core, and are seen
        only in the last iteration of every `upper_turns` jobs."""
        cdef int n, band, tile
        cdef bint due
        self.envelopes.realign_bands()
        if self.anchor.hold():
            self.modelled = False
        if self.modelled and self.reanalysis[0] != NULL:
            self.history.sort()
            for n in range(self.model.s.sources):
                (<Reanalysis>self.reanalysis[n]).run(self.history.order, self.history.born)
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
        if last and self.anchored_s > (8 if self.anchor.dropped else 3):
            self.anchor.drop()
            self.anchored_s = 4

    cdef void update_tile(self, int band, int tile, bint last) noexcept nogil:
        cdef State* s = &self.model.s
        cdef int n
        self.model.demix(self.model.work, tile)
        self.envelopes.realign_tile(band, tile)
        if self.modelled:
            for n in range(s.sources if self.reanalysis[0] != NULL else 0):
                (<Reanalysis>self.reanalysis[n]).fetch(self.model.work, tile)
            self.model.update_bases(self.model.work, tile)
            if band < self.envelopes.core:
                self.model.gather_sums(self.model.work, tile)
        self.model.weigh(
            self.model.work, tile, self.envelopes.tile_profile, self.k[1] if self.modelled else 0
        )
        self.model.covariances(self.model.work, tile, s.covariance, kinds(s))
        for n in range(<int>self.k[11]):  # no-cython-lint
            self.model.project_pairs(tile)
        for n in range(<int>self.k[12]):  # no-cython-lint
            self.model.project_rows(tile)
        self.model.project_back(tile, self.modelled)
        if last:
            self.envelopes.mask_tile()
            self.model.covariances(self.model.work, tile, self.images, kinds(s))
