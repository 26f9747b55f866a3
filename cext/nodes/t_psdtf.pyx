"""Student-t PSDTF (Yoshii, Itoyama and Goto) with taught bases."""

from libc.math cimport sqrtf

from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.nodes.ensemble cimport Ensemble, copy_bases

import numpy as np


cdef extern from "nodes/t_psdtf.h" nogil:
    enum: BAND, MOST_SHAPES

    ctypedef struct Frame:
        Bases shapes
        int bands
        const float* turn_re
        const float* turn_im
        float* re
        float* im

    void take_frame(Frame* frame, const float* re, const float* im, float scale, float floor)
    void refine(float* p, Bases powers, const Frame* frame, float** work, float nu)
    void find_lines(float** lines, Bases w, const float* h, const int* first, int sources)
    void filter_bands(
        float** y_re, float** y_im, const Frame* frame, float** lines, float** mask, int sources,
        float scale,
    )


cdef class TPsdtf(Ensemble):
    """In the fitted band the Wiener filter replaces the masks."""

    cdef Frame frame
    cdef Bases line_magnitudes, line_powers
    cdef float* refined
    cdef float** lines
    cdef float floor
    cdef const double* nu
    cdef const double* t_steps

    def __init__(self, setup, window, int hop, dictionary, lines, shapes, float floor):
        super().__init__(setup, window, hop, dictionary)
        self.frame.bands = self.bases.bins // BAND
        if (
            shapes.shape[1:] != (BAND, BAND)
            or len(shapes) > MOST_SHAPES
            or len(lines) != self.bases.count
            or lines.shape[1] < 2 * (self.bases.bins - BAND) + len(shapes)
        ):
            raise ValueError("the lines and their shapes do not fit the dictionary")
        self.frame.shapes = copy_bases(self, shapes.reshape(len(shapes), -1), BAND * BAND)
        turn = np.exp(1j * np.pi * np.arange(self.bases.bins) * (len(window) - 1) / self.stft.size)
        self.frame.turn_re = self.memory.copy(turn.real)
        self.frame.turn_im = self.memory.copy(turn.imag)
        self.frame.re = self.memory.floats(self.bases.bins)
        self.frame.im = self.memory.floats(self.bases.bins)
        self.line_powers = copy_bases(self, lines, lines.shape[1])
        self.line_magnitudes = copy_bases(self, np.sqrt(lines), lines.shape[1])
        self.lines = self.memory.rows(max(3, self.outputs + 1), lines.shape[1])
        self.refined = self.memory.floats(self.bases.count)
        self.floor, self.nu, self.t_steps = floor, self.param("nu"), self.param("t_steps")

    cdef void transform(self) noexcept nogil:
        if not self.listen():
            self.share_out(self.activations)
            return
        take_frame(&self.frame, self.stft.x_re[0], self.stft.x_im[0], 1 / self.level, self.floor)
        self.fit_student_t()
        self.share_out(self.refined)
        find_lines(self.lines, self.line_magnitudes, self.refined, self.first, self.outputs)
        filter_bands(
            self.stft.y_re, self.stft.y_im, &self.frame, self.lines, self.masks, self.outputs,
            self.level,
        )

    cdef void fit_student_t(self) noexcept nogil:
        cdef int k
        for k in range(self.bases.count):
            self.refined[k] = self.activations[k] * self.activations[k]
        for _ in range(<int>self.t_steps[0]):
            refine(self.refined, self.line_powers, &self.frame, self.lines, self.nu[0])
        for k in range(self.bases.count):
            self.refined[k] = sqrtf(self.refined[k])
