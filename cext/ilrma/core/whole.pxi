"""ILRMA on a whole recording: Algorithm 1 of Hosotani (2022), a step at a time.

An iteration is reanalyse() for each source if the windows ask for it, then update_part() for each
part of the bins, then update_activations(). Sources, and parts, may go to different threads.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

cimport streamsep._native.engine.system as system
from streamsep._native.dsp.memory cimport floats_of, to_array

import numpy as np


cdef class WholeFile:
    cdef Model model
    cdef Solver solver
    cdef Reanalysis reanalysis
    cdef int* by_age
    cdef int64_t* born
    cdef bint pairwise

    def __init__(
        self, int mics, int frames, int bins, int bases, float floor, int parts, bint pairwise
    ):
        self.model = Model(mics, bases, bins, frames, floor, parts)
        self.model.s.frames, self.pairwise = frames, pairwise

    def set_spectra(self, int mic, spectra):
        """Frames by bins."""
        cdef int t, stride = self.model.s.stride, bins = self.model.bins
        parts = np.zeros((2, stride), np.float32)
        cdef float* re = floats_of(parts, 2 * stride)
        for t in range(self.model.s.frames):
            parts[0, :bins], parts[1, :bins] = spectra[t, :bins].real, spectra[t, :bins].imag
            self.model.put_frame(t, mic, re, re + stride, 1)

    def set_model(self, bases, activations):
        """Sources by bases by bins, and sources by frames by bases."""
        cdef State* s = &self.model.s
        spare_bins, spare_frames = s.stride - self.model.bins, s.capacity - s.frames
        bases = np.pad(bases, [(0, 0), (0, 0), (0, spare_bins)], "edge").astype(np.float32)
        activations = np.pad(activations, [(0, 0), (0, spare_frames), (0, 0)]).astype(np.float32)
        memcpy(s.basis, floats_of(bases, s.mics * s.bases * s.stride), bases.nbytes)
        memcpy(
            s.activation, floats_of(activations, s.mics * s.capacity * s.bases), activations.nbytes
        )

    def set_windows(self, spatial, source, int hop):
        """From now on the source model sees the outputs analysed anew."""
        cdef int t, frames = self.model.s.frames
        self.by_age = self.model.memory.ints(frames)
        self.born = <int64_t*>self.model.memory.zeros(frames * sizeof(int64_t))
        for t in range(frames):
            self.by_age[t], self.born[t] = frames - 1 - t, t
        self.reanalysis = Reanalysis(self.model, spatial, source, hop)

    @property
    def demixer(self):
        """Bins by sources by microphones."""
        cdef State* s = &self.model.s
        planes = to_array(s.w, (s.mics, s.mics, 2, s.stride))[..., :self.model.bins]
        return (planes[:, :, 0] + 1j * planes[:, :, 1]).transpose(2, 0, 1)

    @property
    def bases(self):
        cdef State* s = &self.model.s
        return to_array(s.basis, (s.mics, s.bases, s.stride))[..., :self.model.bins]

    @property
    def activations(self):
        cdef State* s = &self.model.s
        return to_array(s.activation, (s.mics, s.capacity, s.bases))[:, :s.frames]

    @property
    def powers(self):
        """Sources by bins: the mean over frames."""
        cdef State* s = &self.model.s
        return to_array(s.mean, (s.mics, s.stride))[:, :self.model.bins]

    def reanalyse(self, int source):
        with nogil:
            mode = system.flush_denormals()
            self.reanalysis.run(source, self.by_age, self.born)
            system.restore_denormals(mode)

    def update_part(self, int part, bint spatial, bint source):
        """Lines 8 to 14 if `spatial`, then line 6 and the sums for line 7 if `source`.

        In this order a tile needs fetching from memory only once an iteration. Projection back
        comes last, which changes nothing but lets line 6 use the weights of line 8.
        """
        cdef int tile, tiles = self.model.s.tiles, parts = self.model.threads
        with nogil:
            mode = system.flush_denormals()
            for tile in range(tiles * part // parts, tiles * (part + 1) // parts):
                self.update_tile(&self.model.work[part], tile, spatial, source)
            system.restore_denormals(mode)

    def update_activations(self):
        self.model.update_activations()

    cdef void update_tile(self, Work* work, int tile, bint spatial, bint source) noexcept nogil:
        if spatial:
            self.model.weigh(work, tile, NULL, 1)
            self.model.covariances(work, tile)
            if self.pairwise:
                self.model.project_pairs(work, tile)
            else:
                self.model.project_rows(work, tile)
        if source:
            self.model.demix(work, tile)
            if self.reanalysis is not None:
                self.reanalysis.fetch(work, tile)
            if not spatial:
                self.model.weigh(work, tile, NULL, 1)
            self.model.update_bases(work, tile)
            self.model.gather_sums(work, tile)
        if spatial:
            self.model.project_back(tile, True)

    def align(self, double bin_hz, tuning):
        """An iteration with the sources' envelopes in place of their NMF models."""
        if self.solver is None:
            self.solver = Solver(self.model, bin_hz, tuning)
            self.solver.envelopes.summarise()
        with nogil:
            mode = system.flush_denormals()
            self.solver.envelopes.realign_bands()
            self.solver.iterate(NULL, False)
            system.restore_denormals(mode)
