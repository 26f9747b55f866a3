"""An iteration with aligned bins, in which the envelopes give all or part of each variance."""

from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.ilrma.estimate cimport microphone_of


cdef class Solver:
    """Call envelopes.realign_bands(), then iterate()."""

    def __init__(self, Model model, double bin_hz, tuning):
        self.memory, self.tuning, self.model = Memory(), tuning, model
        self.envelopes = Envelopes(model, bin_hz, tuning)
        self.inaudible = round(self.tuning.infrasound_hz / bin_hz)

    cdef int prepare_estimate(self, int sources, int images) except -1:
        """For outputs [source][image]: the first rows, as some of the microphones hear them."""
        cdef int mics = self.model.s.mics, bins = self.model.s.stride
        self.sources, self.images = sources, images
        self.covariances = self.memory.floats(mics * mics * mics * bins)
        self.responses = self.memory.floats(sources * images * 2 * mics * bins)
        self.power = self.memory.floats(bins)
        self.estimate = Estimate(mics, mics, 0, bins, self.covariances, self.responses, self.power)
        return 0

    cdef void restart(self) noexcept nogil:
        cdef State* s = &self.model.s
        self.model.restart()
        self.has_nmf, self.envelopes.coherence = False, 0
        if self.covariances:
            memset(self.covariances, 0, s.mics * s.mics * s.mics * s.stride * sizeof(float))

    cdef void iterate(self, const bint* chosen, bint measure) noexcept nogil:
        """On the `chosen` bands, or on all for NULL. `measure` renews their covariances too."""
        cdef int band, tile
        for band in range(self.envelopes.bands):
            if chosen == NULL or chosen[band]:
                self.envelopes.begin_band(band)
                for tile in range(self.envelopes.edges[band], self.envelopes.edges[band + 1]):
                    self.update_tile(band, tile, measure)
        if self.has_nmf:
            self.model.update_activations()
        self.envelopes.summarise()

    cdef void update_tile(self, int band, int tile, bint measure) noexcept nogil:
        cdef Work* work = self.model.work
        self.model.demix(work, tile)
        self.envelopes.realign_tile(band, tile)
        if self.has_nmf:
            if self.reanalysis is not None:
                self.reanalysis.fetch(work, tile)
            self.model.weigh(work, tile, NULL, 1)
            self.model.update_bases(work, tile)
            if band < self.envelopes.low_bands:
                self.model.gather_sums(work, tile)
        self.model.weigh(
            work, tile, self.envelopes.profile, self.tuning.nmf_share if self.has_nmf else 0
        )
        self.model.covariances(work, tile)
        self.model.project_pairs(work, tile)
        self.model.project_back(tile, self.has_nmf)
        if measure:
            self.envelopes.mask_tile()
            self.model.measure(work, tile, self.covariances)

    cdef void complete_estimate(self, int reference) noexcept nogil:
        """Add the responses and the power to the covariances that iterate() has measured.

        Infrasound cannot be located, so it is wanted in no output. The fit then takes it out if
        it is loud, and spends nothing on it otherwise.
        """
        cdef int output, plane, size = 2 * self.model.s.mics * self.model.s.stride
        for output in range(self.sources * self.images):
            self.model.response(
                output // self.images,
                microphone_of(reference, output, self.images),
                self.responses + output * size,
            )
        for plane in range(self.sources * self.images * 2 * self.model.s.mics):
            memset(self.responses + plane * self.model.s.stride, 0, self.inaudible * sizeof(float))
        self.model.total_power(self.power)

    cdef void start_nmf(self) noexcept nogil:
        """Each basis starts as its source's mean spectrum, and its activations from the level."""
        cdef State* s = &self.model.s
        cdef int n, k, t
        cdef size_t f
        cdef float* activation
        for n in range(s.mics):
            activation = s.activation + n * s.capacity * s.bases
            for t in range(s.frames):
                for k in range(s.bases):
                    activation[t * s.bases + k] = self.jitter() * self.relative_level(n, t)
            for k in range(s.bases):
                for f in range(s.stride):
                    s.basis[(n * s.bases + k) * s.stride + f] = (
                        s.mean[n * s.stride + f] / s.bases + 1e-15
                    )
        self.has_nmf = True

    cdef void extend_nmf(self, int fresh) noexcept nogil:
        """Scale each basis' activations to a mean of one; new frames start from their level."""
        cdef State* s = &self.model.s
        cdef int n, k, t, old = s.frames - fresh
        cdef size_t f
        cdef float mean
        cdef float* activation
        cdef float* basis
        for n in range(s.mics):
            for k in range(s.bases):
                activation = s.activation + n * s.capacity * s.bases + k
                basis = s.basis + (n * s.bases + k) * s.stride
                mean = 1e-6
                for t in range(old):
                    mean += activation[t * s.bases] / old
                for t in range(old):
                    activation[t * s.bases] /= mean
                for f in range(s.stride):
                    basis[f] *= mean
                for t in range(old, s.frames):
                    activation[t * s.bases] = self.relative_level(n, t)

    cdef float relative_level(self, int row, int t) noexcept nogil:
        cdef float level = self.envelopes.overall_level[row * self.model.s.capacity + t]
        return level / self.envelopes.row_level[row] + 1e-3

    cdef float jitter(self) noexcept nogil:
        """From 0.5 to 1.5, by a linear congruence; bases that start alike would stay alike."""
        self.random = self.random * 1664525U + 1013904223U
        return 0.5 + (self.random >> 8) / 16777216.0
