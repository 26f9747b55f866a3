"""Student-t PSDTF (Yoshii, Itoyama and Goto) with taught bases."""

from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.nodes.ensemble cimport FILTER, REFINE, Ensemble, copy_bases

import numpy as np


cdef extern from "nodes/t_psdtf.h" nogil:
    enum: BAND

    ctypedef struct Frame:
        Bases shapes, entries, matrices, traces
        int bands
        const float* turn_re
        const float* turn_im
        float* re
        float* im
        float* z_re
        float* z_im

    void take_frame(Frame* frame, const float* re, const float* im, float scale, float floor)
    void update_powers(float* p, Bases powers, const Frame* frame, float** work, float nu)
    void find_lines(float** lines, Bases w, const float* h, const int* first, int sources)
    void filter_bands(
        float** y_re, float** y_im, const Frame* frame, float** lines, float** mask, int sources,
        float scale,
    )


cdef class TPsdtf(Ensemble):
    """In the fitted band the Wiener filter replaces the masks."""

    cdef Frame frame
    cdef Bases line_magnitudes, line_powers
    cdef float** lines
    cdef float floor
    cdef const double* nu
    cdef const double* t_steps

    def __init__(self, setup, Stft stft, dictionary, lines, shapes, float floor):
        super().__init__(setup, stft, dictionary)
        if (
            shapes.shape[1:] != (BAND, BAND)
            or len(shapes) % BAND
            or len(lines) != self.bases.count
            or lines.shape[1] < 2 * (self.bases.bins - BAND) + len(shapes)
        ):
            raise ValueError("the lines and their shapes do not fit the dictionary")
        self.lay_out_frame(shapes.reshape(len(shapes), -1))
        self.line_powers = copy_bases(self, lines, lines.shape[1])
        self.line_magnitudes = copy_bases(self, np.sqrt(lines), lines.shape[1])
        self.lines = self.memory.rows(max(3, self.outputs + 1), lines.shape[1])
        self.floor, self.nu, self.t_steps = floor, self.param("nu"), self.param("t_steps")

    cdef int lay_out_frame(self, shapes) except -1:
        cdef Frame* frame = &self.frame
        cdef int bins = self.bases.bins, bands = bins // BAND, count = len(shapes)
        frame.bands = bands
        frame.shapes = copy_bases(self, shapes, BAND * BAND)
        frame.entries = copy_bases(self, shapes.T, count)
        frame.matrices = copy_bases(self, np.zeros((bands, BAND * BAND)), BAND * BAND)
        frame.traces = copy_bases(self, np.zeros((bands, count)), count)
        turn = np.exp(1j * np.pi * np.arange(bins) * (self.stft.window - 1) / self.stft.size)
        frame.turn_re, frame.turn_im = self.memory.copy(turn.real), self.memory.copy(turn.imag)
        cdef float** rows = self.memory.rows(4, bins)
        frame.re, frame.im, frame.z_re, frame.z_im = rows[0], rows[1], rows[2], rows[3]
        return 0

    cdef int effort(self, int step) noexcept nogil:
        return 7 if self.stage_of(step) in (REFINE, FILTER) else Ensemble.effort(self, step)

    cdef void start_fit(self) noexcept nogil:
        Ensemble.start_fit(self)
        take_frame(&self.frame, self.stft.x_re[0], self.stft.x_im[0], 1 / self.level, self.floor)

    cdef int count_refinements(self) noexcept nogil:
        return <int>self.t_steps[0]

    cdef void refine(self) noexcept nogil:
        update_powers(self.refined, self.line_powers, &self.frame, self.lines, self.nu[0])

    cdef void filter(self) noexcept nogil:
        find_lines(self.lines, self.line_magnitudes, self.refined, self.first, self.outputs)
        filter_bands(
            self.stft.y_re, self.stft.y_im, &self.frame, self.lines, self.masks, self.outputs,
            self.level,
        )
