"""Python handles on the steps that the learner and the callback call without Python."""

from libc.string cimport memcpy

from streamsep._native.dsp.convolver cimport Convolver
from streamsep._native.dsp.memory cimport Memory, floats_of, to_array
from streamsep._native.ilrma.envelopes cimport Envelopes
from streamsep._native.ilrma.fit cimport Fit
from streamsep._native.ilrma.history cimport History
from streamsep._native.ilrma.model cimport Model
from streamsep._native.ilrma.residual cimport ResidualMask
from streamsep._native.ilrma.state cimport TILE
from streamsep._native.ilrma.survey cimport bearing, separation_db
from streamsep._native.ilrma.voices cimport Voices
from streamsep._native.ilrma.watch cimport Anchor, Watch

import numpy as np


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


def mask_hop(ResidualMask mask, block, float strength):
    """The spectra that went in, and those that came out."""
    for channel, samples in enumerate(block):
        for i, sample in enumerate(samples):
            mask.incoming[<int>channel][<int>i] = sample
    mask.set_strength(strength)
    mask.step()
    return (
        array_of(mask.x_re, mask.inputs, mask.bins)
        + 1j * array_of(mask.x_im, mask.inputs, mask.bins),
        array_of(mask.y_re, mask.outputs, mask.bins)
        + 1j * array_of(mask.y_im, mask.outputs, mask.bins),
    )


cdef class Room:
    """Spectra (microphones by frames by bins) and a demixer (bins by sources by microphones)."""

    cdef Model model
    cdef Envelopes envelopes
    cdef Anchor anchor
    cdef Watch watch
    cdef History history
    cdef Voices voices
    cdef float* images
    cdef double bin_hz

    def __init__(self, spectra, demixer, double bin_hz):
        mics, frames, bins = spectra.shape
        self.model, self.bin_hz = Model(mics, 1, bins, frames, 1e-3), bin_hz
        self.envelopes = Envelopes(self.model, bin_hz)
        self.anchor, self.watch = Anchor(self.envelopes), Watch(self.envelopes, mics)
        self.images = self.model.memory.floats(mics**3 * bins)
        self.history = History(self.model, self.envelopes, mics)
        self.voices = Voices(self.history, 14)
        for t in range(frames):
            self.history.append(t)
        cdef Memory memory = Memory()
        for mic, t in np.ndindex(mics, frames):
            self.model.put_frame(
                t, mic, memory.copy(spectra[mic, t].real), memory.copy(spectra[mic, t].imag), 1
            )
        self.set_demixer(demixer)

    def set_demixer(self, demixer):
        planes = np.stack([demixer.real, demixer.imag]).transpose(2, 3, 0, 1)
        memcpy(self.model.s.w, self.model.memory.copy(planes), 4 * planes.size)
        for tile in range(self.model.s.tiles):
            self.model.project_back(tile, False)

    @property
    def demixer(self):
        cdef int mics = self.model.s.mics
        planes = to_array(self.model.s.w, (mics, mics, 2, self.model.s.stride))
        return (planes[:, :, 0] + 1j * planes[:, :, 1]).transpose(2, 0, 1)

    @property
    def covariances(self):
        """Sources by bins by microphones by microphones."""
        cdef int mics = self.model.s.mics
        planes = to_array(self.images, (mics, mics, mics, self.model.s.stride))
        planes = planes.transpose(0, 3, 1, 2)
        upper = np.triu(planes, 1) + 1j * np.triu(planes.swapaxes(2, 3), 1)
        return upper + upper.conj().swapaxes(2, 3) + planes * np.eye(mics)

    def realign(self):
        """One pass, which also takes the masked covariances."""
        self.envelopes.summarise()
        self.envelopes.realign_bands()
        for band in range(self.envelopes.bands):
            self.envelopes.begin_band(band)
            for tile in range(self.envelopes.edges[band], self.envelopes.edges[band + 1]):
                self.model.demix(self.model.work, tile)
                self.envelopes.realign_tile(band, tile)
                self.model.project_back(tile, False)
                self.envelopes.mask_tile()
                self.model.covariances(self.model.work, tile, self.images)

    def fit(self, int source, int mic, int taps, int lookahead, int steps):
        """Microphones by taps."""
        cdef int mics = self.model.s.mics
        cdef Fit fit = Fit(mics, mics, 2 * self.model.bins, taps, lookahead)
        cdef float* h = fit.memory.floats(mics * taps)
        fit.weigh_bins(&self.model.s)
        fit.pose(&self.model.s, self.images, source, mic)
        fit.improve(h, steps)
        return to_array(h, (mics, taps))

    def survey(self, int source, double spacing_m):
        return {
            **bearing(&self.model.s, self.images, source, self.bin_hz, spacing_m),
            "separation_db": separation_db(&self.model.s, self.images, source, self.bin_hz),
        }

    def leakage(self, outputs):
        """After one job that brings these rows by frames by bins."""
        cdef Memory memory = Memory()
        for frame in outputs.swapaxes(0, 1):
            self.watch.observe(rows_of(memory, frame.real), rows_of(memory, frame.imag))
        return self.watch.leakage()

    def drop_anchor(self):
        self.anchor.drop()

    def hold_anchor(self):
        return self.anchor.hold()

    @property
    def edges(self):
        """Of the core bands, in bins."""
        return [TILE * self.envelopes.edges[band] for band in range(self.envelopes.core + 1)]

    @property
    def births(self):
        return sorted([self.history.born[t] for t in range(self.model.s.frames)])

    def summarise(self):
        self.envelopes.summarise()

    def owners(self, float lead):
        return np.array([self.history.owner(t, lead) for t in range(self.model.s.frames)])

    def forget(self, int source, int newest, int reserved):
        self.history.forget(source, newest, reserved)

    def memorise(self):
        return self.voices.memorise()

    def distances(self, int t):
        cdef float* far = self.model.memory.floats(self.model.s.mics)
        self.voices.add_distances(t, far)
        return to_array(far, self.model.s.mics)

    def speaker(self):
        return self.voices.speaker()

    def hold_voices(self, double since_change_s):
        return self.voices.hold(since_change_s)
