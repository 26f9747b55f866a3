"""When each source sounds, band by band.

ILRMA's low-rank model lets a stretch of bins settle on the wrong source. The envelopes find such
bins and put them right. They also sharpen the source model, and give the masks for the filter fit.
"""

from libc.math cimport sqrtf  # no-cython-lint
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory, padded
from streamsep._native.ilrma.model cimport Model
from streamsep._native.ilrma.state cimport MAX_ORDER, TILE, State, Work

from streamsep._native.ilrma.fit import knob


cdef extern from "ilrma/envelopes.h" nogil:
    const float QUIET
    void measure_levels(const State* s, Work* work, int tile, float* level)
    void realign_bins(const State* s, Work* work, int tile, const float* reference)
    void exchange_tile(const State* s, int tile, int a, int b)
    void soft_masks(const State* s, Work* work, const float* level)
    float dot(const float* a, const float* b, int count)
    float total(const float* a, int count)
    void combine(float* a, float p, const float* b, float q, int count)


cdef double CORE_HZ = 8000


def band_edges(int tiles, double tile_hz):
    """In tiles: about 60 Hz apart at the bottom, then an eighth of the frequency."""
    core, edges = min(tiles, round(CORE_HZ / tile_hz)), [0]
    for top in (core, tiles):
        while edges[len(edges) - 1] < top:
            last = edges[len(edges) - 1]
            width = max(1, round(knob("bw", 60) / tile_hz), last // int(knob("bq", 8)))
            edges.append(last + width if last + 1.5 * width <= top else top)
    return edges, edges.index(core)


cdef class Envelopes:
    def __init__(self, Model model, double bin_hz):
        cdef Memory memory = Memory()
        self.memory, self.s, self.work = memory, &model.s, model.work
        edges, self.core = band_edges(model.s.tiles, TILE * bin_hz)
        self.bands, self.size = len(edges) - 1, model.s.mics * model.s.capacity
        self.edges = memory.ints(len(edges))
        for band, edge in enumerate(edges):
            self.edges[<int>band] = edge
        self.level, self.share = memory.rows(self.bands, self.size), memory.rows(self.bands, self.size)  # no-cython-lint
        self.overall_level, self.overall_share = memory.floats(self.size), memory.floats(self.size)
        self.reference, self.profile = memory.floats(self.size), memory.floats(self.size)
        self.tile_level, self.tile_profile = memory.floats(self.size), memory.floats(self.size)
        self.contrast = memory.rows(self.core, model.s.capacity)
        self.agreement = memory.floats(self.core * self.core)
        self.row_level = memory.floats(MAX_ORDER)
        for i, (n, v) in enumerate(dict(gref=1, centre=.75, near=.3, glob=.1, tile=.3, flatT=.5, reach=4, far=.1, flat=0, block=1, bg=.05, promote=2).items()):  # no-cython-lint
            self.k[i] = knob(n, v)

    cdef void add_frame(self, int t, float** re, float** im) noexcept nogil:
        """Enter frame t from the spectra of its rows."""
        cdef State* s = self.s
        cdef int band, n, f, first, end
        cdef float power[MAX_ORDER]
        cdef float level[MAX_ORDER]
        cdef float mean
        for band in range(self.bands):
            first, end = TILE * self.edges[band], TILE * self.edges[band + 1]
            memset(level, 0, sizeof(level))
            for f in range(first, end):
                mean = 1e-12
                for n in range(s.mics):
                    power[n] = re[n][f] * re[n][f] + im[n][f] * im[n][f]
                    mean += t * s.mean[n * s.stride + f] + power[n]
                for n in range(s.mics):
                    level[n] += power[n] / mean
            for n in range(s.mics):
                self.level[band][n * s.capacity + t] = level[n] * (t + 1) / (end - first)

    cdef void move_frame(self, int source, int target) noexcept nogil:
        cdef int band, row
        for band in range(self.bands):
            for row in range(self.s.mics):
                self.level[band][row * self.s.capacity + target] = (
                    self.level[band][row * self.s.capacity + source]
                )

    cdef void summarise(self) noexcept nogil:
        """Derive the shares, and the means over the core, from the levels."""
        cdef int band, n, t, mics = self.s.mics, frames = self.s.frames, capacity = self.s.capacity
        cdef float* scale = self.tile_level
        cdef float* level
        cdef float* share
        memset(self.overall_level, 0, self.size * sizeof(float))
        memset(self.overall_share, 0, self.size * sizeof(float))
        for band in range(self.bands):
            level, share = self.level[band], self.share[band]
            for t in range(frames):
                scale[t] = QUIET
            for n in range(mics):
                for t in range(frames):
                    scale[t] += level[n * capacity + t]
            for n in range(mics):
                for t in range(frames):
                    share[n * capacity + t] = level[n * capacity + t] / scale[t]
            if band < self.core:
                combine(self.overall_level, 1, level, 1.0 / self.core, self.size)
                combine(self.overall_share, 1, share, 1.0 / self.core, self.size)
        for n in range(mics):
            self.row_level[n] = total(self.overall_level + n * capacity, frames) / frames + 1e-6

    cdef void begin_band(self, int band) noexcept nogil:
        """What the band's bins should follow, from its neighbourhood and the whole."""
        cdef int n, t, other, frames = self.s.frames
        cdef float mean, near, overall, floor
        cdef float* reference
        cdef float* profile
        cdef const float* level
        memset(self.profile, 0, self.size * sizeof(float))
        combine(self.reference, 0, self.overall_share, self.k[0], self.size)
        for other in range(band - 1, band + 2):
            n = max(0, min(other, self.bands - 1))
            combine(self.reference, 1, self.share[n], 1.0 / 3, self.size)
            combine(self.profile, 1, self.level[n], 1, self.size)
        for n in range(self.s.mics):
            reference = self.reference + n * self.s.capacity
            profile = self.profile + n * self.s.capacity
            level = self.overall_level + n * self.s.capacity
            mean = total(reference, frames) / frames
            mean = self.k[1] * mean if n < self.s.sources else mean + self.k[10]
            near = self.k[2] * frames / (total(profile, frames) + 1e-6)
            overall = self.k[3] / self.row_level[n]
            floor = self.s.floor + (self.k[8] + self.k[5] / frames) * max(0, 1 / self.row_level[n] - 1)  # no-cython-lint
            for t in range(frames):
                reference[t] -= mean
                profile[t] = near * profile[t] + overall * level[t] + floor
        memset(self.level[band], 0, self.size * sizeof(float))

    cdef void realign_tile(self, int band, int tile) noexcept nogil:
        """With the tile's powers at hand: order its rows, enter its levels, set tile_profile."""
        cdef int n, t, frames = self.s.frames, first  # no-cython-lint
        cdef float own
        realign_bins(self.s, self.work, tile, self.reference)
        measure_levels(self.s, self.work, tile, self.tile_level)
        own = 1.0 / (self.edges[band + 1] - self.edges[band])
        for n in range(self.s.mics):
            first = n * self.s.capacity
            combine(self.level[band] + first, 1, self.tile_level + first, own, frames)
        for n in range(self.s.sources):
            first = n * self.s.capacity
            own = self.k[4] * frames / (total(self.tile_level + first, frames) + 1e-6)
            combine(self.tile_profile + first, 0, self.profile + first, 1, frames)
            combine(self.tile_profile + first, 1, self.tile_level + first, own, frames)

    cdef void mask_tile(self) noexcept nogil:
        soft_masks(self.s, self.work, self.tile_level)

    cdef void realign_bands(self) noexcept nogil:
        cdef int a, b
        for a in range(self.s.sources):
            for b in range(a + 1, self.s.mics):
                if self.k[9]:
                    self.realign_pair(a, b)
                if b >= self.s.sources and self.variance(b) > self.k[11] * self.variance(a):
                    self.exchange(0, self.bands, a, b)

    cdef float variance(self, int row) noexcept nogil:
        cdef const float* level = self.overall_level + row * self.s.capacity
        cdef float squares = 0
        cdef int t
        for t in range(self.s.frames):
            squares += (level[t] - self.row_level[row]) ** 2
        return squares / self.s.frames

    cdef void realign_pair(self, int a, int b) noexcept nogil:
        """Exchange two rows in the run of bands that most disagrees with the other bands.

        Bin by bin such a run is stable, since each of its bins agrees with its neighbours.
        """
        cdef int i, j, t, first, best_first = 0, best_end = 0
        cdef int core = self.core, frames = self.s.frames, capacity = self.s.capacity
        cdef float mean, cut, best = 0, apart
        cdef float* contrast
        cdef float* agreement = self.agreement
        for i in range(core):
            contrast = self.contrast[i]
            combine(contrast, 0, self.share[i] + a * capacity, 1, frames)
            combine(contrast, 1, self.share[i] + b * capacity, -1, frames)
            mean = self.k[1] * total(contrast, frames) / frames
            for t in range(padded(frames)):
                contrast[t] = contrast[t] - mean if t < frames else 0
            for j in range(i):
                apart = (i - j) / self.k[6]
                agreement[i * core + j] = agreement[j * core + i] = (
                    dot(contrast, self.contrast[j], frames) * (self.k[7] + 1 / (1 + apart * apart))
                )
        for first in range(core):
            cut = 0  # the agreement between the run and the rest
            for i in range(first, core - (first == 0)):
                for j in range(core):
                    cut += -agreement[i * core + j] if first <= j < i else agreement[i * core + j]
                if cut < best:
                    best, best_first, best_end = cut, first, i + 1
        if best_end - best_first > core // 2:
            self.exchange(0, best_first, a, b)
            best_first, best_end = best_end, core if best_end < core else best_end
            if best_first == core:
                return
        if best_end > best_first:
            self.exchange(best_first, self.bands if best_end == core else best_end, a, b)

    cdef void exchange(self, int first, int end, int a, int b) noexcept nogil:
        """Rows a < b change places in a run of bands."""
        cdef int band, tile, t
        cdef float* one
        cdef float* other
        for band in range(first, end):
            for tile in range(self.edges[band], self.edges[band + 1]):
                exchange_tile(self.s, tile, a, b)
            one = self.level[band] + a * self.s.capacity
            other = self.level[band] + b * self.s.capacity
            for t in range(self.s.frames):
                one[t], other[t] = other[t], one[t]
        self.summarise()
