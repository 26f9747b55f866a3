"""When each source sounds, band by band.

ILRMA's low-rank model lets a stretch of bins settle on the wrong source. The envelopes and the
directions find such bins and put them right. The envelopes also sharpen the source model, and give
the masks for the filter fit.
"""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory, padded
from streamsep._native.ilrma.vectors cimport combine, dot, total


cdef extern from "ilrma/core/envelopes.h" nogil:
    ctypedef struct Cues:
        const float* reference
        float pull[MAX_ORDER]
        const float* expected
        float strength, blur

    const float QUIET
    void measure_levels(const State* s, Work* work, int tile, float* level)
    void realign_bins(const State* s, Work* work, int tile, const Cues* cues)
    void exchange_tile(const State* s, int tile, int a, int b)
    void soft_masks(const State* s, Work* work, const float* level)


cdef tuple band_edges(int tiles, double tile_hz, double low_bands_hz):
    """In tiles: about 60 Hz apart at the bottom, then an eighth of the frequency. Also the
    number of low bands."""
    low, edges = min(tiles, round(low_bands_hz / tile_hz)), [0]
    for top in (low, tiles):
        while edges[len(edges) - 1] < top:
            last = edges[len(edges) - 1]
            width = max(1, round(60 / tile_hz), last // 8)
            edges.append(last + width if last + 1.5 * width <= top else top)
    return edges, edges.index(low)


cdef class Envelopes:
    def __init__(self, Model model, double bin_hz, tuning):
        cdef Memory memory = Memory()
        self.memory, self.s, self.work = memory, &model.s, model.work
        self.tuning = tuning
        edges, self.low_bands = band_edges(model.s.tiles, TILE * bin_hz, self.tuning.low_bands_hz)
        self.bands, self.size = len(edges) - 1, model.s.mics * model.s.capacity
        self.directions = Directions(model, edges[self.low_bands], TILE * bin_hz, tuning)
        self.edges = memory.ints(len(edges))
        for band, edge in enumerate(edges):
            self.edges[<int>band] = edge
        self.level = memory.rows(self.bands, self.size)
        self.share = memory.rows(self.bands, self.size)
        self.overall_level, self.overall_share = memory.floats(self.size), memory.floats(self.size)
        self.reference, self.profile = memory.floats(self.size), memory.floats(self.size)
        self.tile_level = memory.floats(self.size)
        self.contrast = memory.rows(self.low_bands, model.s.capacity)
        self.agreement = memory.floats(self.low_bands * self.low_bands)
        self.joining = memory.floats(self.low_bands)
        self.affinity = memory.rows(self.low_bands, MAX_ORDER * MAX_ORDER)
        self.row_level = memory.floats(MAX_ORDER)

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

    cdef void move_frame(self, int old, int new) noexcept nogil:
        cdef int band, row
        for band in range(self.bands):
            for row in range(self.s.mics):
                self.level[band][row * self.s.capacity + new] = (
                    self.level[band][row * self.s.capacity + old]
                )

    cdef void summarise(self) noexcept nogil:
        """Derive the shares, and the means over the low bands, from the levels."""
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
            if band < self.low_bands:
                combine(self.overall_level, 1, level, 1.0 / self.low_bands, self.size)
                combine(self.overall_share, 1, share, 1.0 / self.low_bands, self.size)
        for n in range(mics):
            self.row_level[n] = total(self.overall_level + n * capacity, frames) / frames + 1e-6

    cdef float surge(self, int sources, int fresh) noexcept nogil:
        """The most that a source's share in the `fresh` last frames is of its share in all."""
        cdef int n, frames = self.s.frames
        cdef float lately, most = 0
        cdef const float* share
        for n in range(sources):
            share = self.overall_share + n * self.s.capacity
            lately = total(share + frames - fresh, fresh) / fresh
            most = max(most, lately * frames / (total(share, frames) + 1e-6))
        return most

    cdef void begin_band(self, int band) noexcept nogil:
        """What the band's bins should follow, from its neighbourhood and the whole."""
        cdef int n, t, other, frames = self.s.frames
        cdef float mean, near, overall, floor, steadiness = self.tuning.steady_frames / frames
        cdef float* reference
        cdef float* profile
        cdef const float* level
        memset(self.profile, 0, self.size * sizeof(float))
        memcpy(self.reference, self.overall_share, self.size * sizeof(float))
        for other in range(band - 1, band + 2):
            n = max(0, min(other, self.bands - 1))
            combine(self.reference, 1, self.share[n], 1.0 / 3, self.size)
            combine(self.profile, 1, self.level[n], 1, self.size)
        for n in range(self.s.mics):
            reference = self.reference + n * self.s.capacity
            profile = self.profile + n * self.s.capacity
            level = self.overall_level + n * self.s.capacity
            mean = self.tuning.centring * total(reference, frames) / frames
            near = self.tuning.near_share * frames / (total(profile, frames) + 1e-6)
            overall = self.tuning.overall_share / self.row_level[n]
            floor = self.s.floor + steadiness * max(0, 1 / self.row_level[n] - 1)
            for t in range(frames):
                reference[t] -= mean
                profile[t] = near * profile[t] + overall * level[t] + floor
        memset(self.level[band], 0, self.size * sizeof(float))

    cdef void realign_tile(self, int band, int tile) noexcept nogil:
        """With the tile's powers at hand: order its rows, and enter its levels."""
        cdef int n, first, leader = 0
        cdef float part = 1.0 / (self.edges[band + 1] - self.edges[band])
        cdef Cues cues
        cdef double sure = self.tuning.sure_coherence
        for n in range(self.s.mics):
            cues.pull[n] = self.tuning.pull_frames * self.coherence * self.row_level[n]
            if self.row_level[n] > self.row_level[leader]:
                leader = n
        # Beyond doubt, even rows that are equally loud must not share the one source.
        cues.pull[leader] += self.tuning.pull_frames * max(0, (self.coherence - sure) / (1 - sure))
        cues.reference, cues.expected = self.reference, NULL
        cues.strength, cues.blur = self.tuning.direction_frames, self.tuning.direction_blur
        if self.tuning.align_directions and band < self.low_bands:
            cues.expected = self.directions.expected[tile]
        if self.tuning.align_bins:
            realign_bins(self.s, self.work, tile, &cues)
        measure_levels(self.s, self.work, tile, self.tile_level)
        for n in range(self.s.mics):
            first = n * self.s.capacity
            combine(self.level[band] + first, 1, self.tile_level + first, part, self.s.frames)

    cdef void mask_tile(self) noexcept nogil:
        soft_masks(self.s, self.work, self.tile_level)

    cdef void realign_bands(self) noexcept nogil:
        """Renew the directions, and make at most one exchange."""
        cdef int a, b, band
        self.directions.locate()
        if not self.tuning.align_bands or self.coherence > self.tuning.sure_coherence:
            return  # one source cannot be mixed up
        for band in range(self.low_bands if self.tuning.align_directions else 0):
            self.directions.match(self.edges[band], self.edges[band + 1], self.affinity[band])
        for a in range(self.s.mics):
            for b in range(a + 1, self.s.mics):
                self.compare_bands(a, b)
                if self.realign_pair(a, b):
                    return

    cdef void compare_bands(self, int a, int b) noexcept nogil:
        """How well each two bands agree on when row a leads row b; neighbours count more."""
        cdef int i, j, t, low = self.low_bands, frames = self.s.frames
        cdef float mean, nearness
        cdef float* contrast
        for i in range(low):
            contrast = self.contrast[i]
            memcpy(contrast, self.share[i] + a * self.s.capacity, frames * sizeof(float))
            combine(contrast, 1, self.share[i] + b * self.s.capacity, -1, frames)
            mean = self.tuning.centring * total(contrast, frames) / frames
            for t in range(padded(frames)):
                contrast[t] = contrast[t] - mean if t < frames else 0
            for j in range(i):
                nearness = 0.1 + 16.0 / (16 + (i - j) * (i - j))
                self.agreement[i * low + j] = nearness * dot(contrast, self.contrast[j], frames)
                self.agreement[j * low + i] = self.agreement[i * low + j]

    cdef bint realign_pair(self, int a, int b) noexcept nogil:
        """Exchange two rows in the run of bands that most disagrees with the other bands.

        Bin by bin such a run is stable, since each of its bins agrees with its neighbours.
        """
        cdef int start, i, j, first = 0, end = 0, low = self.low_bands
        cdef float cut, worst = 0  # how well a run agrees with the rest and with the directions
        cdef float* joining = self.joining
        for i in range(low):
            joining[i] = self.tuning.direction_votes * lean(self.affinity[i], a, b)
            for j in range(low):
                joining[i] += self.agreement[i * low + j] * (-1 if j < i else 1)
        for start in range(low):
            cut = 0
            for i in range(start, low):
                cut += joining[i]
                joining[i] += 2 * self.agreement[i * low + start]
                if cut < worst and i + 1 - start < low:
                    worst, first, end = cut, start, i + 1
        if end - first <= low // 2:
            self.exchange_rows(first, end if end < low else self.bands, a, b)
        else:
            self.exchange_rows(0, first, a, b)
            self.exchange_rows(end if end < low else self.bands, self.bands, a, b)
        return worst < 0

    cdef void exchange_rows(self, int first, int end, int a, int b) noexcept nogil:
        """Rows a < b change places in a run of bands."""
        cdef int band, tile, t
        cdef float* one
        cdef float* other
        if first == end:
            return
        for band in range(first, end):
            for tile in range(self.edges[band], self.edges[band + 1]):
                exchange_tile(self.s, tile, a, b)
            one = self.level[band] + a * self.s.capacity
            other = self.level[band] + b * self.s.capacity
            for t in range(self.s.frames):
                one[t], other[t] = other[t], one[t]
        self.summarise()
        self.directions.locate()


cdef inline float lean(const float* match, int a, int b) noexcept nogil:
    """By how much two rows fit their places better than each other's."""
    cdef const float* first = match + a * MAX_ORDER
    cdef const float* second = match + b * MAX_ORDER
    return first[a] + second[b] - first[b] - second[a]
