"""Live ILRMA. The learner turns the last seconds into nearly causal filters; the callback only
convolves with them and masks what they leave."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.convolver cimport Convolver
from streamsep._native.dsp.line cimport clear_lines, new_lines
from streamsep._native.dsp.line_blocks cimport copy_recent, push_block
from streamsep._native.engine.node cimport Node
from streamsep._native.ilrma.fit cimport Fit
from streamsep._native.ilrma.residual cimport ResidualMask
from streamsep._native.ilrma.state cimport State
from streamsep._native.ilrma.survey cimport Bearing, bearing, separation_db
from streamsep._native.ilrma.tracker cimport Tracker

cdef double UPDATE_MS = 256
cdef double FADE_MS = 32
cdef int FIT_STEPS = 4  # are enough, since each fit starts from the last
cdef float LEAST_EFFORT = 1.0 / 16


cdef class Ilrma(Node):
    """Output [source][image] is a source as heard at one of the first `images` microphones."""

    def __init__(self, setup, int sources, int images, windows, double longest_s):
        super().__init__(setup)
        self.sources, self.images, self.outputs = sources, images, sources * images
        self.window_s, self.mask = self.param("window_s"), self.param("mask")
        self.freeze, self.follow = self.param("freeze"), self.param("follow")
        self.relearn, self.spacing_cm = self.param("relearn"), self.param("spacing_cm")
        self.direction_meter = self.meter("direction_deg", sources)
        self.separation_meter = self.meter("separation_db", sources)
        self.history_meter, self.effort_meter = self.meter("history_s", 1), self.meter("effort", 1)
        self.effort_meter[0] = 1

        cdef int size = len(windows[0]), frame_hop = size // 4
        cdef int batch = max(1, round(setup.frames(UPDATE_MS) / frame_hop))
        self.period = batch * frame_hop
        self.delay = self.period // 2 if self.inputs == 2 and windows[1] is None else self.period
        self.audio_frames = size + self.period - frame_hop
        self.audio = self.memory.rows(self.inputs, self.audio_frames)
        self.tracker = Tracker(
            self.rate, self.inputs, sources, setup["bases"], *windows, frame_hop, batch, longest_s
        )
        cdef int lookahead = int(setup["lookahead_ms"] * self.rate / 1000)
        self.fit = Fit(self.inputs, sources, size, min(size, lookahead + size // 2), lookahead)
        self.filters = self.memory.rows(self.outputs, self.inputs * self.fit.taps)
        self.bearings = <Bearing*>self.memory.zeros(sources * sizeof(Bearing))
        self.separations = self.memory.floats(sources)

        cdef int hop = int(setup["mask_ms"] * self.rate / 2000)
        self.convolver = Convolver(
            self.inputs, self.outputs, self.fit.taps, hop, setup.frames(FADE_MS)
        )
        self.residual = ResidualMask(self.rate, sources, images, hop)
        self.latency = lookahead + self.residual.latency
        self.heard = new_lines(self.memory, self.inputs, self.audio_frames + hop)
        self.block = self.memory.rows(self.inputs, hop)
        self.pass_through()
        self.publish()
        self.convolver.switch(False)

    cdef void update(self) noexcept nogil:
        self.residual.set_strength(self.mask[0])

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, count, done = 0, hop = self.convolver.hop
        while done < frames:
            count = min(frames - done, hop - self.filled)
            for channel in range(self.inputs):
                push_block(&self.heard[channel], x[channel] + done, count)
            for channel in range(self.outputs):
                memcpy(
                    y[channel] + done,
                    self.residual.overlap[channel] + self.filled + 1,
                    count * sizeof(float),
                )
            done += count
            self.filled = (self.filled + count) % hop
            if self.filled == 0:
                self.step()
                for channel in range(self.outputs):
                    y[channel][done - 1] = self.residual.overlap[channel][0]
        self.clock += frames

    cdef void step(self) noexcept nogil:
        cdef int mic, hop = self.convolver.hop
        cdef float** incoming = self.residual.incoming
        for mic in range(self.inputs):
            copy_recent(self.block[mic], &self.heard[mic], hop, 0)
        self.convolver.step(self.block, incoming)
        for mic in range(self.images):
            copy_recent(incoming[self.outputs + mic], &self.heard[mic], hop, self.fit.lookahead)
        self.residual.step()

    cdef void reset(self) noexcept nogil:
        clear_lines(self.heard, self.inputs)
        self.convolver.reset()
        self.residual.reset()
        self.spoiled = True

    cdef bint submit(self) noexcept nogil:
        cdef int mic
        self.orders.restart = self.spoiled or self.relearn[0] != self.relearned
        if self.freeze[0] and not self.orders.restart:
            return False
        self.spoiled, self.relearned = False, self.relearn[0]
        self.orders.first_frame = self.clock // self.tracker.hop
        self.orders.history_s, self.orders.follow = self.window_s[0], self.follow[0] != 0
        self.orders.effort, self.spacing_m = self.effort_meter[0], self.spacing_cm[0] / 100
        for mic in range(self.inputs):
            copy_recent(self.audio[mic], &self.heard[mic], self.audio_frames, 0)
        return True

    cdef void learn(self) noexcept nogil:
        cdef State* s = &self.tracker.model.s
        cdef double bin_hz = self.tracker.bin_hz
        cdef int source, image
        if self.orders.restart:
            self.pass_through()
        self.learned = self.tracker.update(self.audio, &self.orders)
        if self.learned:
            self.fit.weigh_bins(s)
            for source in range(self.sources):
                for image in range(self.images):
                    self.fit.pose(s, self.tracker.images, source, image)
                    self.fit.improve(
                        self.filters[source * self.images + image],
                        max(1, <int>(FIT_STEPS * self.orders.effort)),
                    )
                self.bearings[source] = bearing(
                    s, self.tracker.images, source, bin_hz, self.spacing_m
                )
                self.separations[source] = separation_db(s, self.tracker.images, source, bin_hz)
        if self.learned or self.orders.restart:
            self.publish()

    cdef void pass_through(self) noexcept nogil:
        """Filters that give every source an equal part of the microphone."""
        cdef int output, taps = self.fit.taps
        for output in range(self.outputs):
            memset(self.filters[output], 0, self.inputs * taps * sizeof(float))
            self.filters[output][output % self.images * taps + self.fit.lookahead] = (
                1.0 / self.sources
            )

    cdef void publish(self) noexcept nogil:
        cdef int output, mic, taps = self.fit.taps
        for output in range(self.outputs):
            for mic in range(self.inputs):
                self.convolver.prepare(output, mic, self.filters[output] + mic * taps, taps)

    cdef void adopt(self) noexcept nogil:
        cdef int source
        if self.learned or self.orders.restart:
            self.convolver.switch(True)
            self.residual.set_solitude(self.tracker.envelopes.solitude)
        for source in range(self.sources):
            self.direction_meter[source] = self.bearings[source].degrees
            self.separation_meter[source] = self.separations[source]
        self.history_meter[0] = self.tracker.model.s.frames / self.tracker.frames_per_s
        self.effort_meter[0] = min(1, self.effort_meter[0] * 1.02)

    cdef void miss(self) noexcept nogil:
        self.effort_meter[0] = max(LEAST_EFFORT, self.effort_meter[0] / 2)
