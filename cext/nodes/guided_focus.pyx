"""The headset: a guide keeps what comes from a beam, and ILRMA learns a long filter from that.

    ears -+-> filter -> guide -+-> the talker
          +-----^--------^     |
                +-- learner <--+

The guide hears what the filter passes, and leans on it as far as it is right.
"""

from libc.math cimport M_PI, asin, fabsf, log10f, sin

from streamsep._native.dsp.line cimport Line, clear_lines, new_lines
from streamsep._native.dsp.line_blocks cimport copy_recent, push_block
from streamsep._native.dsp.network cimport Network
from streamsep._native.dsp.stft cimport Hops, run_hops
from streamsep._native.engine.node cimport Node
from streamsep._native.guide.aim cimport BY_HAND, Aim
from streamsep._native.guide.compass cimport Compass
from streamsep._native.guide.ears cimport EarsGuide
from streamsep._native.ilrma.guided cimport GuidedIlrma
from streamsep._native.ilrma.render cimport FilterBank

cdef float USUAL_MASK = 0.3  # at which the guide has its way
cdef double HEAD_CM = 22  # the spacing that gives a head's delays
cdef double TAIL_MARGIN = 1.25  # above the band that is learned, the filter still rings so far
cdef float GLIDE_S = 0.02, ARRIVED = 1e-4  # the mask's way to a new value
cdef float METER_S = 2, SHOW_S = 0.05  # the meters' smoothing, and the time between two readings


cdef double scaled(double degrees, double factor) noexcept nogil:
    """The direction with so many times the delay between the ears."""
    return asin(min(max(factor * sin(degrees * M_PI / 180), -1), 1)) * 180 / M_PI


cdef class GuidedFocus(Node):
    """Outputs: the talker at the two ears, then the rest."""

    cdef const double* look_deg
    cdef const double* width_deg
    cdef const double* next_talker
    cdef const double* window_s
    cdef const double* mask
    cdef const double* freeze
    cdef const double* follow
    cdef const double* relearn
    cdef const double* spacing_cm
    cdef float* direction_meter
    cdef float* separation_meter
    cdef float* history_meter
    cdef float* chosen_meter
    cdef float* trust_meter
    cdef FilterBank bank  # one half for each thread

    # The callback's.
    cdef EarsGuide guide
    cdef Compass compass
    cdef Aim aim
    cdef Hops hops
    cdef int filled, lookahead
    cdef int lag  # of a hop that comes out, behind the one that went in
    cdef float hop_s, unshown_s, strength, steered_deg, steered_width_deg
    cdef float[3] powers  # smoothed: of the talker, the rest, and all
    cdef Line* heard
    cdef Line* kept
    cdef double last_look, last_next, last_relearn
    cdef bint spoiled

    # The learner's.
    cdef GuidedIlrma ilrma
    cdef Line[2] job_heard, job_kept  # the lines as they stood when the job began
    cdef bint restarting, following, published
    cdef int fit_steps
    cdef float memory_s, settled_s

    def __init__(self, setup, Network network, window, int span, tuning):
        super().__init__(setup)
        self.bind()
        self.guide = EarsGuide(self.rate, span, network)
        self.compass, self.aim = Compass(self.guide, self.rate), Aim(0, self.width_deg[0])
        cdef int hop = self.guide.hop
        self.lookahead, self.hop_s = int(setup["lookahead_ms"] * self.rate / 1000), hop / self.rate
        self.outputs, self.latency = 4, self.lookahead + self.guide.latency
        self.lag = self.latency - (hop - 1)
        self.hops = Hops(2, 4, hop, self.memory.rows(2, hop), 0, self.memory.rows(4, hop))

        batch = max(1, round(setup.frames(tuning["job_ms"]) / (len(window) // 4)))
        self.period = batch * (len(window) // 4)
        self.delay = self.period // 2
        self.ilrma = GuidedIlrma(self.rate, window, batch, tuning)
        self.fit_steps, self.settled_s = tuning["guided_fit_steps"], tuning["settled_memory_s"]
        self.bank = FilterBank(self.rate, 2, 1, 2, len(window), self.lookahead, hop, 0.5, tuning)
        band = TAIL_MARGIN * tuning["guided_top_hz"] / (self.rate / 2)
        self.bank.convolver.narrow_tail(self.lookahead + hop, band)
        # The learner copies its sound out of these itself, and has two periods to begin.
        longest = self.ilrma.length + self.lag + 2 * self.period
        self.heard = new_lines(self.memory, 2, longest)
        self.kept = new_lines(self.memory, 2, longest)

    cdef int bind(self) except -1:
        self.look_deg, self.width_deg = self.param("look_deg"), self.param("width_deg")
        self.next_talker, self.spacing_cm = self.param("next_talker"), self.param("spacing_cm")
        self.window_s, self.mask = self.param("window_s"), self.param("mask")
        self.freeze, self.follow = self.param("freeze"), self.param("follow")
        self.relearn = self.param("relearn")
        self.last_look, self.last_next = self.look_deg[0], self.next_talker[0]
        self.direction_meter = self.meter("direction_deg", 2)
        self.separation_meter = self.meter("separation_db", 2)
        self.history_meter, self.chosen_meter = self.meter("history_s", 1), self.meter("chosen", 1)
        self.trust_meter = self.meter("trust", 1)
        self.meter("effort", 1)[0] = 1
        return 0

    cdef void update(self) noexcept nogil:
        cdef int _press
        self.aim.look_deg = scaled(self.look_deg[0], self.spacing_cm[0] / HEAD_CM)
        self.aim.width_deg = self.width_deg[0]
        if not self.ramp:
            self.aim.reset()
            self.strength = self.mask[0]
        if self.look_deg[0] != self.last_look:
            self.aim.release()
        for _press in range(min(<int>(self.next_talker[0] - self.last_next), 8)):
            self.aim.choose_next(self.compass.talkers, self.compass.count)
        self.last_look, self.last_next = self.look_deg[0], self.next_talker[0]

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        run_hops(&self.hops, &self.filled, x, y, frames, step_of, <void*>self)

    cdef void step(self) noexcept nogil:
        self.filter_hop()
        self.instruct_guide()
        self.guide.step()
        self.split_hop()
        self.compass.listen()
        self.aim.follow(
            self.compass.talkers, self.compass.count, self.guide.heard_power,
            self.guide.kept_power, self.hop_s,
        )
        self.measure()

    cdef void filter_hop(self) noexcept nogil:
        cdef int ear, hop = self.hops.hop
        self.bank.convolver.step(self.hops.gathered, self.guide.incoming + 2)
        for ear in range(2):
            push_block(&self.heard[ear], self.hops.gathered[ear], hop)
            copy_recent(self.guide.incoming[ear], &self.heard[ear], hop, self.lookahead)

    cdef void instruct_guide(self) noexcept nogil:
        if self.aim.degrees != self.steered_deg or self.aim.width_deg != self.steered_width_deg:
            self.steered_deg, self.steered_width_deg = self.aim.degrees, self.aim.width_deg
            self.guide.steer(self.steered_deg, self.steered_width_deg)
        self.strength += self.hop_s / GLIDE_S * (self.mask[0] - self.strength)
        if fabsf(<float>self.mask[0] - self.strength) < ARRIVED:
            self.strength = self.mask[0]
        self.guide.guided = min(1, self.strength / USUAL_MASK)
        self.guide.harder = max(0, self.strength - USUAL_MASK)
        self.guide.dry = self.aim.dry

    cdef void split_hop(self) noexcept nogil:
        """The rest is what the talker's output lacks of the ears."""
        cdef int ear, i, hop = self.hops.hop
        cdef float** ready = self.hops.ready
        cdef float** made = self.guide.overlap
        for ear in range(2):
            push_block(&self.kept[ear], made[ear], hop)
            copy_recent(ready[2 + ear], &self.heard[ear], hop, self.lag)
            for i in range(hop):
                ready[ear][i] = made[ear][i] + made[2 + ear][i]
                ready[2 + ear][i] -= ready[ear][i]

    cdef void measure(self) noexcept nogil:
        cdef float heard = self.guide.heard_power + 1e-20, kept = min(self.guide.kept_power, heard)
        cdef float step = self.hop_s / METER_S
        self.powers[0] += step * (kept - self.powers[0])
        self.powers[1] += step * (heard - kept - self.powers[1])
        self.powers[2] += step * (heard - self.powers[2])
        self.unshown_s += self.hop_s
        if self.unshown_s >= SHOW_S:
            self.unshown_s = 0
            self.show()

    cdef void show(self) noexcept nogil:
        cdef float aimed = self.aim.degrees, other = aimed
        cdef int i
        for i in range(self.compass.count):
            if fabsf(self.compass.talkers[i] - aimed) > fabsf(other - aimed):
                other = self.compass.talkers[i]
        for i in range(2):
            self.separation_meter[i] = -10 * log10f(self.powers[i] / self.powers[2] + 1e-3)
            self.direction_meter[i] = scaled(other if i else aimed, HEAD_CM / self.spacing_cm[0])
        self.chosen_meter[0] = 1 + (self.aim.attention == BY_HAND)
        self.trust_meter[0] = 1 - self.aim.dry

    cdef void reset(self) noexcept nogil:
        clear_lines(self.heard, 2)
        clear_lines(self.kept, 2)
        self.bank.reset()
        self.guide.reset()
        self.compass.reset()
        self.aim.reset()
        self.powers[0] = self.powers[1] = self.powers[2] = 0
        self.spoiled = True

    cdef bint submit(self) noexcept nogil:
        cdef int ear
        self.restarting = self.spoiled or self.relearn[0] != self.last_relearn
        # With two ears a filter passes one place, and would draw the guide to one of the talkers.
        if self.aim.shared and not self.freeze[0] and self.ilrma.slow.age_s:
            self.restarting = True
        # While nobody is heard, the filter waits for them as it is.
        if (self.freeze[0] or self.aim.dry or self.aim.shared) and not self.restarting:
            return False
        self.spoiled, self.last_relearn = False, self.relearn[0]
        # A fading mean holds as much as a window that is twice as long.
        self.memory_s, self.following = self.window_s[0] / 2, self.follow[0] != 0
        for ear in range(2):
            self.job_heard[ear], self.job_kept[ear] = self.heard[ear], self.kept[ear]
        return True

    cdef void learn(self) noexcept nogil:
        cdef int ear, length = self.ilrma.length
        for ear in range(2):
            copy_recent(self.ilrma.heard[ear], &self.job_heard[ear], length, self.lag)
            copy_recent(self.ilrma.kept[ear], &self.job_kept[ear], length, 0)
        if self.restarting:
            self.ilrma.restart()
            self.bank.pass_through()
            self.published = True
            return
        cdef bint heard = self.ilrma.update(self.memory_s, self.following)
        # Fitting is most of a job, and one job hardly moves a filter that has settled.
        self.published = heard and not (self.published and self.ilrma.slow.age_s >= self.settled_s)
        if self.published:
            self.bank.refit(&self.ilrma.estimate, self.fit_steps)

    cdef void adopt(self) noexcept nogil:
        if self.published:
            self.bank.switch()
        self.history_meter[0] = 2 * self.ilrma.slow.age_s


cdef void step_of(void* node) noexcept nogil:
    (<GuidedFocus>node).step()
