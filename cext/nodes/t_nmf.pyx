"""Student-t NMF (Yoshii, Itoyama and Goto) with taught bases, and free ones for the rest."""

from libc.math cimport exp

from streamsep._native.dsp.nmf cimport Bases, nmf_some
from streamsep._native.dsp.stft cimport Stft
from streamsep._native.nodes.ensemble cimport Ensemble, copy_bases


cdef extern from "nodes/t_nmf.h" nogil:
    void update_powers(
        float* p, Bases squares, const float* magnitude, float** work, float tail, float floor
    )
    void adapt_free(
        Bases w, Bases squares, float* usage, const float* h, const float* x, const float* model,
        float* ratio, float forgetting, float weight,
    )


cdef enum:
    STUDENT_T  # the first choice of `divergence`


cdef class TNmf(Ensemble):
    cdef Bases squares
    cdef float** work
    cdef float floor
    cdef const double* divergence
    cdef const double* nu
    cdef const double* t_steps

    cdef int free  # this many bases come last
    cdef float* usage
    cdef float usual_level
    cdef const double* adapt_s
    cdef const double* rest_penalty
    cdef const double* freeze

    def __init__(self, setup, Stft stft, dictionary, float floor):
        super().__init__(setup, stft, dictionary)
        self.floor, self.free = floor, dictionary.free
        self.squares = copy_bases(self, dictionary.in_band() ** 2, dictionary.fitted)
        self.work = self.memory.rows(3, self.bases.bins)
        free = dictionary.bases[self.bases.count - self.free:]
        self.usage = copy_bases(self, free * dictionary.fitted / 10, dictionary.fitted).rows
        self.divergence, self.nu = self.param("divergence"), self.param("nu")
        self.t_steps, self.freeze = self.param("t_steps"), self.param("freeze")
        self.adapt_s, self.rest_penalty = self.param("adapt_s"), self.param("rest_penalty")

    cdef void update(self) noexcept nogil:
        cdef int k
        for k in range(self.bases.count - self.free, self.bases.count):
            self.usual_gain[k] = 1 / (1 + self.rest_penalty[0])

    cdef int count_refinements(self) noexcept nogil:
        return <int>self.t_steps[0] if self.divergence[0] == STUDENT_T else 0

    cdef void refine(self) noexcept nogil:
        update_powers(
            self.refined, self.squares, self.magnitude, self.work, 2 / self.nu[0], self.floor
        )

    cdef void adapt(self) noexcept nogil:
        """Frames count by their level, so that the noise in pauses does not take the bases over."""
        if not self.free or self.freeze[0]:
            return
        cdef int first = self.bases.count - self.free
        cdef float forgetting = exp(-self.stft.hop / (self.adapt_s[0] * self.rate))
        self.usual_level = max(self.level, forgetting * self.usual_level)
        adapt_free(
            nmf_some(self.bases, first, self.free), nmf_some(self.squares, first, self.free),
            self.usage, self.activations + first, self.magnitude, self.model, self.ratio,
            forgetting, self.level / self.usual_level,
        )
