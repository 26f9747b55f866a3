"""Python handles on the steps that the learner and the callback call without Python."""

from libc.string cimport memcpy

from streamsep._native.dsp.convolver cimport Convolver
from streamsep._native.dsp.memory cimport Memory, floats_of, to_array
from streamsep._native.ilrma.core cimport Directions, Model, Solver
from streamsep._native.ilrma.estimate cimport MAX_ORDER, TILE, Estimate
from streamsep._native.ilrma.render cimport FilterBank, ResidualMask
from streamsep._native.ilrma.tracking cimport (
    Evidence,
    History,
    LeakDetector,
    OutputOrder,
    Policy,
    Trust,
    bearing,
    separations_db,
)

import numpy as np

from streamsep.nodes._ilrma_tuning import tuning


cdef float** rows_of(Memory memory, values) except NULL:
    values = np.ascontiguousarray(values, np.float32)
    cdef float** rows = memory.rows(len(values), values.shape[1])
    cdef int row
    for row in range(len(values)):
        memcpy(rows[row], floats_of(values[row], values.shape[1]), values[row].nbytes)
    return rows


cdef object array_of(float** rows, int count, int length):
    return np.array([to_array(rows[row], length) for row in range(count)])


def load_filters(Convolver convolver, filters, bint gently):
    cdef int taps = filters.shape[2]
    for output, mic in np.ndindex(filters.shape[:2]):
        convolver.prepare(output, mic, convolver.memory.copy(filters[output, mic]), taps)
    convolver.switch(gently)


def convolve_hop(Convolver convolver, block):
    cdef Memory memory = Memory()
    cdef float** y = memory.rows(convolver.outputs, convolver.hop)
    convolver.step(rows_of(memory, block), y)
    return array_of(y, convolver.outputs, convolver.hop)


def reset_convolver(Convolver convolver):
    convolver.reset()


def mask_hop(ResidualMask mask, block, float strength, float trust=1):
    """The spectra that went in, and those that came out."""
    for channel, samples in enumerate(block):
        for i, sample in enumerate(samples):
            mask.incoming[<int>channel][<int>i] = sample
    mask.set_strength(strength)
    mask.trust = trust
    mask.step()
    return (
        array_of(mask.x_re, mask.inputs, mask.bins)
        + 1j * array_of(mask.x_im, mask.inputs, mask.bins),
        array_of(mask.y_re, mask.outputs, mask.bins)
        + 1j * array_of(mask.y_im, mask.outputs, mask.bins),
    )


def refit(FilterBank bank, covariances, responses, int lowest, int steps):
    """From sources by bins by mics by mics, and None or outputs by bins by mics. Returns the
    filters, outputs by mics by taps."""
    cdef Memory memory = Memory()
    count, bins = covariances.shape[:2]
    planes = np.triu(covariances.real) + np.triu(covariances.imag, 1).swapaxes(2, 3)
    cdef Estimate estimate = Estimate(
        bank.mics, count, lowest, bins, memory.copy(planes.transpose(0, 2, 3, 1)), NULL, NULL
    )
    if responses is not None:
        planes = np.stack([responses.real, responses.imag])
        estimate.responses = memory.copy(planes.transpose(1, 3, 0, 2))
    bank.refit(&estimate, steps)
    bank.switch()
    return to_array(bank.filters[0], (bank.outputs, bank.mics, bank.fit.taps))


def filter_block(FilterBank bank, block):
    cdef Memory memory = Memory()
    cdef float** y = memory.rows(bank.outputs, block.shape[1])
    bank.process(<const float**>rows_of(memory, block), y, block.shape[1])
    return array_of(y, bank.outputs, block.shape[1])


def judge(Trust trust, spectra):
    """The second microphone's link and drift, after jobs on microphones by frames by bins."""
    cdef Memory memory = Memory()
    for t, frame in enumerate(spectra.swapaxes(0, 1), 1):
        trust.observe(rows_of(memory, frame.real), rows_of(memory, frame.imag), 0)
        if t % trust.batch == 0:
            trust.finish_job()
    return trust.link[1], trust.drift_ppm[1]


def decide(Policy policy, Evidence evidence):
    policy.advance(evidence.fresh)
    return policy.decide(&evidence)


def forgets_opening(Policy policy):
    return policy.forgets_opening()


def restart(Policy policy):
    policy.restart()


def workload(Policy policy, int held, float effort):
    return policy.workload(held, effort)


cdef class Room:
    """Spectra (microphones by frames by bins) and a demixer (bins by sources by microphones)."""

    cdef Model model
    cdef Solver solver
    cdef History history
    cdef LeakDetector leaks
    cdef OutputOrder order
    cdef double bin_hz

    def __init__(self, spectra, demixer, double bin_hz, sources=None):
        mics, frames, bins = spectra.shape
        sources = sources or mics
        self.model, self.bin_hz = Model(mics, 1, bins, frames, 1e-3), bin_hz
        self.solver = Solver(self.model, bin_hz, tuning())
        self.solver.prepare_estimate(mics, mics)
        self.history = History(self.model, self.solver.envelopes, sources, tuning())
        self.leaks = LeakDetector(self.solver.envelopes, sources, tuning())
        self.order = OutputOrder(self.history, 14, tuning())
        for t in range(frames):
            self.history.append(t)
        cdef Memory memory = Memory()
        for mic, t in np.ndindex(mics, frames):
            self.model.put_frame(
                t, mic, memory.copy(spectra[mic, t].real), memory.copy(spectra[mic, t].imag), 1
            )
        self.set_demixer(demixer)

        # The envelopes, as if the frames had come in under this demixer.
        for tile in range(self.model.s.tiles):
            self.model.demix(self.model.work, tile)
        cdef float** re = memory.rows(mics, bins)
        cdef float** im = memory.rows(mics, bins)
        cdef int row
        for t in range(frames):
            for row in range(mics):
                self.model.demix_frame(row, t, re[row], im[row])
            self.solver.envelopes.add_frame(t, re, im)
        self.solver.envelopes.summarise()

    def set_demixer(self, demixer):
        planes = np.stack([demixer.real, demixer.imag]).transpose(2, 3, 0, 1)
        memcpy(self.model.s.w, self.model.memory.copy(planes), 4 * planes.size)
        for tile in range(self.model.s.tiles):
            self.model.project_back(tile, False)

    def iterate(self):
        self.solver.envelopes.realign_bands()
        self.solver.iterate(NULL, True)
        self.solver.complete_estimate(0)

    @property
    def demixer(self):
        cdef int mics = self.model.s.mics
        planes = to_array(self.model.s.w, (mics, mics, 2, self.model.s.stride))
        return (planes[:, :, 0] + 1j * planes[:, :, 1]).transpose(2, 0, 1)

    @property
    def covariances(self):
        """Sources by bins by microphones by microphones."""
        cdef Estimate* e = &self.solver.estimate
        planes = to_array(e.covariances, (e.count, e.mics, e.mics, e.bins)).transpose(0, 3, 1, 2)
        upper = np.triu(planes, 1) + 1j * np.triu(planes.swapaxes(2, 3), 1)
        return upper + upper.conj().swapaxes(2, 3) + planes * np.eye(e.mics)

    @property
    def responses(self):
        """Sources by images by bins by microphones."""
        cdef Estimate* e = &self.solver.estimate
        planes = to_array(e.responses, (e.count, e.mics, e.mics, 2, e.bins))
        return (planes[..., 0, :] + 1j * planes[..., 1, :]).swapaxes(2, 3)

    @property
    def power(self):
        return to_array(self.solver.estimate.power, self.solver.estimate.bins)

    def directions(self):
        """The expected phasors, tiles by microphones by rows, and each tile's affinity."""
        cdef int tile, mics = self.model.s.mics
        cdef Directions directions = self.solver.envelopes.directions
        cdef float* affinity = self.model.memory.floats(MAX_ORDER * MAX_ORDER)
        for tile in range(self.model.s.tiles):
            self.model.demix(self.model.work, tile)
        directions.locate()
        found = []
        for tile in range(directions.tiles):
            directions.match(tile, tile + 1, affinity)
            found.append(to_array(affinity, (MAX_ORDER, MAX_ORDER))[:mics, :mics].copy())
        expected = array_of(directions.expected, directions.tiles, 2 * mics * mics)
        return (expected.reshape(-1, mics, mics, 2) @ [1, 1j]).swapaxes(1, 2), np.array(found)

    def survey(self, int source, double spacing_m):
        cdef Estimate* e = &self.solver.estimate
        cdef float gains[MAX_ORDER]
        separations_db(&self.model.s, e, self.bin_hz, e.count, gains)
        return {**bearing(e, source, self.bin_hz, spacing_m), "separation_db": gains[source]}

    def leakage(self, outputs):
        """After one job that brings these rows by frames by bins."""
        cdef Memory memory = Memory()
        for frame in outputs.swapaxes(0, 1):
            self.leaks.observe(rows_of(memory, frame.real), rows_of(memory, frame.imag))
        return self.leaks.leakage()

    @property
    def edges(self):
        """Of the low bands, in bins."""
        cdef const int* edges = self.solver.envelopes.edges
        return [TILE * edges[band] for band in range(self.solver.envelopes.low_bands + 1)]

    @property
    def births(self):
        return sorted([self.history.born[t] for t in range(self.model.s.frames)])

    def owners(self, float ratio):
        return np.array([self.history.owner(t, ratio) for t in range(self.model.s.frames)])

    def shrink(self, int frames, int reserved):
        self.history.shrink(frames, reserved)

    def forget(self, int source, int newest, int reserved):
        self.history.forget(source, newest, reserved)

    def memorise(self):
        return self.order.voices.memorise()

    def distances(self, int t):
        cdef float* far = self.model.memory.floats(self.model.s.mics)
        self.order.voices.add_distances(t, far)
        return to_array(far, self.model.s.mics)

    def speaker(self):
        return self.order.voices.speaker()

    def save_anchor(self):
        self.order.anchor.save()

    def order_by_level(self):
        return self.order.by_level()

    def order_by_anchor(self):
        return self.order.by_anchor()

    def order_by_voice(self, double since_change_s):
        return self.order.by_voice(since_change_s)
