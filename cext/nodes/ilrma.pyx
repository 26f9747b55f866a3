"""Live ILRMA. The learner turns the last seconds into nearly causal filters; the callback only
convolves with them and masks what they leave."""

from streamsep._native.dsp.line cimport clear_lines, new_lines
from streamsep._native.dsp.line_blocks cimport copy_recent, push_block
from streamsep._native.engine.node cimport Node
from streamsep._native.ilrma.estimate cimport Estimate
from streamsep._native.ilrma.render cimport MaskedFilterBank
from streamsep._native.ilrma.tracking cimport Bearing, Tracker, bearing, separations_db


cdef dict paced(tuning, int sources):
    if sources < tuning["many_sources"]:
        return dict(tuning)
    doubled = {name: 2 * tuning[name] for name in ("job_ms", "work_s", "upper_work_s")}
    return {**tuning, **doubled, "most_iterations": tuning["most_iterations_of_many"]}


cdef class Ilrma(Node):
    """Output [source][image] is a source as heard at one of `images` microphones, from the
    `reference` on, which counts from 0. With -1, source k is the one at microphone k."""

    def __init__(
        self, setup, int sources, int images, windows, double longest_s, tuning, int reference=0
    ):
        super().__init__(setup)
        tuning = paced(tuning, sources)
        self.sources, self.outputs = sources, sources * images
        self.window_s, self.mask = self.param("window_s"), self.param("mask")
        self.freeze, self.follow = self.param("freeze"), self.param("follow")
        self.relearn, self.spacing_cm = self.param("relearn"), self.param("spacing_cm")
        self.direction_meter = self.meter("direction_deg", sources)
        self.separation_meter = self.meter("separation_db", sources)
        self.history_meter, self.effort_meter = self.meter("history_s", 1), self.meter("effort", 1)
        self.trust_meter = self.meter("trust", 1)
        self.fit_steps, self.least_effort = tuning["fit_steps"], tuning["least_effort"]
        self.effort_recovery = tuning["effort_recovery"]
        self.set_effort(1)

        cdef int size = len(windows[0]), frame_hop = size // 4
        cdef int batch = max(1, round(setup.frames(tuning["job_ms"]) / frame_hop))
        self.period = batch * frame_hop
        self.delay = self.period // 2 if self.inputs == 2 and windows[1] is None else self.period
        self.audio_frames = size + self.period - frame_hop
        self.heard = new_lines(self.memory, self.inputs, self.audio_frames)
        self.job.audio = self.memory.rows(self.inputs, self.audio_frames)
        self.tracker = Tracker(
            self.rate, self.inputs, sources, images, setup["bases"], *windows, frame_hop, batch,
            longest_s, tuning, reference,
        )
        self.bearings = <Bearing*>self.memory.zeros(sources * sizeof(Bearing))
        self.separations = self.memory.floats(sources)

        lookahead = int(setup["lookahead_ms"] * self.rate / 1000)
        hop = int(setup["mask_ms"] * self.rate / 2000)
        self.bank = MaskedFilterBank(
            self.rate, self.inputs, self.tracker.model.s.mics, sources, images, size, lookahead,
            hop, tuning, reference,
        )
        self.bank.fit.refer_to(self.tracker.place_of(reference))
        self.bank.pass_through()
        self.bank.use(self.tracker.used)
        self.bank.convolver.switch(False)
        self.latency = self.bank.latency

    cdef void update(self) noexcept nogil:
        self.bank.mask.set_strength(self.mask[0])

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int mic
        for mic in range(self.inputs):
            push_block(&self.heard[mic], x[mic], frames)
        self.bank.process(x, y, frames)
        self.clock += frames

    cdef void reset(self) noexcept nogil:
        clear_lines(self.heard, self.inputs)
        self.bank.reset()
        self.spoiled = True

    cdef bint submit(self) noexcept nogil:
        cdef int mic
        self.job.restart = self.spoiled or self.relearn[0] != self.relearned
        if self.freeze[0] and not self.job.restart:
            return False
        self.spoiled, self.relearned = False, self.relearn[0]
        self.job.first_frame = self.clock // self.tracker.hop
        self.job.history_s, self.job.follow = self.window_s[0], self.follow[0] != 0
        self.job.effort, self.spacing_m = self.effort, self.spacing_cm[0] / 100
        for mic in range(self.inputs):
            copy_recent(self.job.audio[mic], &self.heard[mic], self.audio_frames, 0)
        return True

    cdef void learn(self) noexcept nogil:
        cdef int steps = max(1, <int>(self.fit_steps * self.job.effort))
        cdef bint renewed = self.tracker.update(&self.job)
        self.published = renewed or self.job.restart
        self.bank.fit.refer_to(self.tracker.place_of(self.tracker.reference))
        if self.job.restart:
            self.bank.pass_through()
        if renewed:
            self.bank.refit(&self.tracker.solver.estimate, steps)
            self.survey()

    cdef void survey(self) noexcept nogil:
        cdef const Estimate* estimate = &self.tracker.solver.estimate
        cdef double bin_hz = self.tracker.bin_hz
        cdef int n
        for n in range(self.sources):
            self.bearings[n] = bearing(estimate, n, bin_hz, self.spacing_m)
        separations_db(&self.tracker.model.s, estimate, bin_hz, self.sources, self.separations)

    cdef void adopt(self) noexcept nogil:
        cdef int source
        if self.published:
            self.bank.use(self.tracker.used)
            self.bank.switch()
            self.bank.mask.set_coherence(self.tracker.envelopes.coherence)
        self.bank.refer_to(self.tracker.reference)
        self.bank.mask.trust = self.trust_meter[0] = self.tracker.confidence()
        for source in range(self.sources):
            self.direction_meter[source] = self.bearings[source].degrees
            self.separation_meter[source] = self.separations[source]
        self.history_meter[0] = self.tracker.model.s.frames / self.tracker.frames_per_s
        self.set_effort(min(1, self.effort * self.effort_recovery))

    cdef void miss(self) noexcept nogil:
        self.set_effort(max(self.least_effort, self.effort / 2))

    cdef void set_effort(self, float effort) noexcept nogil:
        self.effort = self.effort_meter[0] = effort
