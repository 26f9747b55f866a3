"""Keeps the memory and the timetable of the steps in mmse_stsa.h."""

from libc.math cimport ceil, pow
from libc.string cimport memset

from streamsep._native.dsp.follower cimport PitchFollower
from streamsep._native.dsp.memory cimport padded
from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.dsp.stsa cimport Estimate, GainTable, stsa_tabulate
from streamsep._native.guide.voice cimport VoiceGuide
from streamsep._native.nodes.paced cimport PacedNode

cdef double RUMBLE_HZ = 100, GUIDED_RUMBLE_HZ = 80
cdef int ARRAYS = 32  # for each ear, apart from those shaped like the bases; some to spare


cdef class MmseStsa(PacedNode):
    """A frame's steps are: for each ear the start, the updates of the fit, any guide and the gains;
    then applying these; then each ear's learning. With `spread` none is urgent, so each synthesis
    is of the frame before."""

    cdef Ear* ears
    cdef PitchFollower follower  # of an instrument with notes, at all ears together; else None
    cdef list guides  # one for each ear, or none
    cdef void** guiding  # the same, for the callback
    cdef Rules rules, asked  # of the frame in hand, and of the next
    cdef int iterations, each  # an ear's updates, and all its steps up to the gains
    cdef bint spread
    cdef float* state  # all that reset() clears
    cdef Py_ssize_t state_size, state_used
    cdef float* rho_meter
    cdef const double* strength
    cdef const double* floor_db
    cdef const double* smoothing_ms
    cdef const double* prior
    cdef const double* rho
    cdef const double* prior_offset
    cdef const double* selectivity
    cdef const double* monophony
    cdef const double* adapt_s
    cdef const double* deformation
    cdef const double* link
    cdef const double* port_db
    cdef const double* port_smoothing_ms
    cdef const double* freeze
    cdef const double* listen

    def __init__(self, setup, Stft stft, tuning, bases, guides):
        super().__init__(setup, stft)
        self.bind_parameters()
        self.rho_meter = self.meter("rho", self.outputs)

        cdef GainTable* table = <GainTable*>self.memory.zeros(sizeof(GainTable))
        stsa_tabulate(table)
        self.asked.table, self.asked.tuning = table, tuning
        self.asked.bins, self.asked.covered = padded(stft.bins), bases.taught.shape[1]
        self.asked.rumble = <int>ceil(
            (GUIDED_RUMBLE_HZ if guides else RUMBLE_HZ) * stft.size / self.rate
        )
        self.asked.taught = bool(setup["teach"])
        self.asked.overlap, self.asked.hop_s = stft.window // stft.hop, stft.hop / self.rate
        self.asked.tracked = setup["noise_from"] != "port"

        self.iterations = setup["iterations"] if self.asked.covered else 0
        self.guides, self.guiding = guides, <void**>self.memory.zeros(self.outputs * sizeof(void*))
        for number, guide in enumerate(guides):
            self.guiding[number] = <void*><VoiceGuide?>guide
            self.asked.guided = guide.heard_bins // 8 * 8
        self.each = self.iterations + 2 + bool(guides)
        self.spread = setup["spread"]
        self.latency += stft.hop if self.spread else 0
        self.follower = bases.follower
        self.lay_out_ears(bases)
        self.reset()

    cdef int bind_parameters(self) except -1:
        self.strength, self.floor_db = self.param("strength"), self.param("floor_db")
        self.smoothing_ms, self.link = self.param("smoothing_ms"), self.param("link")
        self.prior, self.rho = self.param("prior"), self.param("rho")
        self.prior_offset, self.selectivity = self.param("prior_offset"), self.param("selectivity")
        self.adapt_s, self.deformation = self.param("adapt_s"), self.param("deformation")
        self.monophony, self.port_db = self.param("monophony"), self.param("port_db")
        self.port_smoothing_ms = self.param("port_smoothing_ms")
        self.freeze, self.listen = self.param("freeze"), self.param("listen")
        return 0

    cdef int lay_out_ears(self, bases) except -1:
        rows = [*bases.taught, *bases.notes, *bases.free, 0 * bases.taught[0]]
        cdef int number, bins = self.asked.covered, count = len(rows)
        cdef Snmf shared
        shared.start = Bases(self.memory.copy(rows), count, bins, bins)
        shared.taught, shared.free = len(bases.taught), len(bases.free)
        shared.cost, shared.seeds = self.memory.copy(bases.cost), self.memory.copy(bases.seeds)
        shared.support = NULL if self.follower is None else self.follower.support
        self.state_size = self.outputs * (
            ARRAYS * padded(max(self.asked.bins, count)) + 2 * count * bins
        )
        self.state = self.memory.floats(self.state_size)
        self.ears = <Ear*>self.memory.zeros(self.outputs * sizeof(Ear))
        for number in range(self.outputs):
            self.connect(&self.ears[number], number)
            self.lay_out_estimator(&self.ears[number])
            self.ears[number].nmf = shared
            self.lay_out_nmf(&self.ears[number].nmf)
        assert self.state_used <= self.state_size
        return 0

    cdef void connect(self, Ear* ear, int number) noexcept:
        ear.x_re, ear.x_im = self.stft.x_re[number], self.stft.x_im[number]
        ear.y_re, ear.y_im = self.stft.y_re[number], self.stft.y_im[number]
        cdef int port = min(self.outputs + number, self.inputs - 1)
        if self.inputs > self.outputs:
            ear.port_re, ear.port_im = self.stft.x_re[port], self.stft.x_im[port]

    cdef void lay_out_estimator(self, Ear* ear) noexcept:
        cdef int n = self.asked.bins
        ear.port, ear.target_mean, ear.rest_mean = self.take(n), self.take(n), self.take(n)
        ear.log_odds = self.take(n)
        ear.moments.observed, ear.moments.noise = self.take(n), self.take(n)
        ear.tracker = Tracker(self.take(n), self.take(n), self.take(n), self.take(n))
        ear.estimate = Estimate(
            self.take(n), self.take(n), self.take(n), self.take(n), self.take(n)
        )

    cdef void lay_out_nmf(self, Snmf* nmf) noexcept:
        cdef int k = nmf.start.count, n = nmf.start.bins
        nmf.w, nmf.usage = Bases(self.take(k * n), k, n, n), self.take(nmf.free * n)
        nmf.h, nmf.habit = self.take(k), self.take(k)
        nmf.active, nmf.company = self.take(k), self.take(k)
        nmf.gain, nmf.pull = self.take(k), self.take(k)
        nmf.heard, nmf.model, nmf.ratio = self.take(n), self.take(n), self.take(n)
        nmf.target, nmf.rest = self.take(n), self.take(n)
        nmf.found, nmf.expected = self.take(n), self.take(n)
        nmf.colour, nmf.typical = self.take(n), self.take(n)

    cdef float* take(self, int count) noexcept:
        self.state_used += padded(count)
        return self.state + self.state_used - padded(count)

    cdef void update(self) noexcept nogil:
        cdef Rules* asked = &self.asked
        asked.strength, asked.floor = self.strength[0], pow(10, self.floor_db[0] / 20)
        asked.smoothing_s, asked.link = self.smoothing_ms[0] / 1000, self.link[0]
        asked.rho = self.rho[0] if self.prior[0] else 0
        asked.selectivity, asked.deformation = self.selectivity[0], self.deformation[0]
        asked.adapt_s, asked.freeze = self.adapt_s[0], self.freeze[0] != 0
        asked.monophony = self.monophony[0]
        asked.port_gain = pow(10, self.port_db[0] / 10)
        asked.port_smoothing_s = self.port_smoothing_ms[0] / 1000
        asked.removed = self.listen[0] != 0

    cdef void transform(self) noexcept nogil:
        cdef int number, urgent = self.outputs * self.each + 1
        cdef double side
        self.rules = self.asked
        for number in range(self.outputs):
            side = <double>number / (self.outputs - 1) - 0.5 if self.outputs > 1 else 0
            self.ears[number].rho_factor = pow(2, side * self.prior_offset[0])
            self.rho_meter[number] = self.ears[number].rho
        if self.follower is not None:
            self.follower.follow(
                self.stft.x_re, self.stft.x_im, self.outputs,
                0 if self.rules.freeze else rate_of(&self.rules, self.rules.adapt_s),
            )
        self.plan(urgent + self.outputs, 0 if self.spread else urgent)

    cdef void take_step(self, int step) noexcept nogil:
        cdef int each = self.each, applying = self.outputs * each
        if step > applying:
            learn_from_frame(&self.ears[step - applying - 1], &self.rules)
        elif step == applying:
            apply_gains(self.ears, self.outputs, &self.rules)
        elif step % each == 0:
            begin_frame(&self.ears[step // each], &self.rules)
        elif step % each <= self.iterations:
            refine_fit(&self.ears[step // each])
        elif step % each < each - 1:
            self.consult_guide(step // each)
        else:
            find_gains(&self.ears[step // each], &self.rules)

    cdef void consult_guide(self, int number) noexcept nogil:
        cdef Ear* ear = &self.ears[number]
        if ear.sounding:
            (<VoiceGuide>self.guiding[number]).weigh(
                ear.x_re, ear.x_im, ear.estimate.power, ear.log_odds
            )

    cdef void reset(self) noexcept nogil:
        cdef int number
        PacedNode.reset(self)
        if self.follower is not None:
            self.follower.reset()
        memset(self.state, 0, self.state_used * sizeof(float))
        for number in range(self.outputs):
            start_ear(&self.ears[number], &self.asked)
            if self.asked.guided:
                (<VoiceGuide>self.guiding[number]).reset()
