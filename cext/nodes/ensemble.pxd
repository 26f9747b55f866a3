from streamsep._native.dsp.follower cimport PitchFollower
from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.engine.spectral cimport SpectralNode
from streamsep._native.nodes.paced cimport PacedNode


cdef enum:  # the stages of a frame, in order. UPDATE and REFINE take a number of steps
    LISTEN, START, UPDATE, REFINE, SHARE_OUT, FILTER, ADAPT


cdef class Ensemble(PacedNode):
    cdef Bases bases  # magnitudes; `bins` is the band that is fitted, `stride` the whole spectrum
    cdef int* first  # source s has the bases from first[s] to first[s + 1]
    cdef float* usual_gain  # of each basis' update; less than one holds it back
    cdef float* seeds  # each basis' share of a fresh start
    cdef int turn
    cdef PitchFollower follower  # None if no instrument has notes
    cdef float habit_rate
    cdef const double* monophony
    cdef const double* iterations

    # Of the frame in hand, at a mean magnitude of one.
    cdef int updates, refinements  # Kullback-Leibler steps, and the subclass' own
    cdef float level  # the mean before scaling; zero in silence
    cdef float* magnitude
    cdef float* fresh  # added to the last activations
    cdef float* gain
    cdef float* activations  # from the Kullback-Leibler fit
    cdef float* model
    cdef float* ratio  # work space
    cdef void* cull  # which bases the fit still keeps
    cdef float* refined  # the activations: squared while they are refined, and then as shared out

    cdef float** masks
    cdef float* powers
    cdef float* sounding

    # For a subclass to fill in.
    cdef int count_refinements(self) noexcept nogil
    cdef void refine(self) noexcept nogil
    cdef void filter(self) noexcept nogil
    cdef void adapt(self) noexcept nogil

    cdef int stage_of(self, int step) noexcept nogil
    cdef void listen(self) noexcept nogil
    cdef void start_fit(self) noexcept nogil
    cdef void update_fit(self) noexcept nogil
    cdef void share_out(self) noexcept nogil


cdef Bases copy_bases(SpectralNode node, rows, int bins) except *
