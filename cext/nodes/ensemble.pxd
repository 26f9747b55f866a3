from streamsep._native.dsp.follower cimport PitchFollower
from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.engine.spectral cimport SpectralNode


cdef class Ensemble(SpectralNode):
    cdef Bases bases  # magnitudes; `bins` is the band that is fitted, `stride` the whole spectrum
    cdef int* first  # source s has the bases from first[s] to first[s + 1]
    cdef float* usual_gain  # of each basis' update; less than one holds it back
    cdef float* seeds  # each basis' share of a fresh start
    cdef PitchFollower follower  # None if no instrument has notes
    cdef float habit_rate
    cdef const double* monophony

    # Of the present frame, at a mean magnitude of one.
    cdef float level  # the mean before scaling
    cdef float* magnitude
    cdef float* support  # from the follower
    cdef float* gain
    cdef float* activations  # from the Kullback-Leibler fit
    cdef float* ratio  # of the magnitudes to that fit
    cdef float* model

    cdef float** masks
    cdef const double* iterations
    cdef float* powers
    cdef float* sounding

    cdef bint listen(self) noexcept nogil
    cdef void share_out(self, const float* activations) noexcept nogil


cdef Bases copy_bases(SpectralNode node, rows, int bins) except *
