"""ILRMA's unknowns and the steps that update them, for the live and the whole-file form alike."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory, padded


cdef extern from "ilrma/core/source.h" nogil:
    void update_bases(const State* s, Work* work, int tile)
    void gather_sums(const State* s, Work* work, int tile)
    void update_activations(const State* s, Work* works, int count)
    void weigh_frames(const State* s, Work* work, int tile, const float* profile, float share)


cdef extern from "ilrma/core/moments.h" nogil:
    void demix_power(const State* s, Work* work, int tile)
    void weighted_covariances(const State* s, Work* work, int tile)


cdef extern from "ilrma/core/spatial.h" nogil:
    void demix_frame(const State* s, int n, int t, float* re, float* im)
    void project_rows(const State* s, Work* work, int tile)
    void project_pairs(const State* s, Work* work, int tile)
    void project_back(const State* s, int tile, int with_model)
    void image_response(const State* s, int n, int mic, float* out)
    void sum_powers(const State* s, float* out)


cdef enum:
    TILE_BYTES = TILE * 4


cdef class Model:
    def __init__(self, int mics, int bases, int bins, int capacity, float floor, int threads=1):
        if not (2 <= mics <= MAX_ORDER and 1 <= bases <= MAX_BASES):
            raise ValueError(f"cannot model {mics} microphones with {bases} bases")
        cdef Memory memory = Memory()
        cdef State* s = &self.s
        cdef size_t frames = padded(capacity) | TILE  # or rows would share lines of the cache
        self.memory, self.bins, self.threads = memory, bins, threads
        s.mics, s.bases, s.capacity, s.floor = mics, bases, frames, floor
        s.tiles, s.stride = padded(bins) // TILE, padded(bins)
        s.x = memory.floats(s.stride * frames * mics * 2)
        s.w = memory.floats(2 * mics * mics * s.stride)
        s.a = memory.floats(2 * mics * mics * s.stride)
        s.mean = memory.floats(mics * s.stride)
        s.basis = memory.floats(mics * bases * s.stride)
        s.activation = memory.floats((mics * frames + TILE) * bases)  # the sums read ahead
        self.work = <Work*>memory.zeros(threads * sizeof(Work))
        cdef int thread
        for thread in range(threads):
            self.work[thread].power = memory.floats(mics * frames * TILE)
            self.work[thread].weight = memory.floats(mics * frames * TILE)
            self.work[thread].sums = memory.floats(mics * frames * ((bases + 1) // 2) * TILE)
            self.work[thread].covariance = memory.floats(mics * mics * mics * TILE)
        self.restart()

    cdef void restart(self) noexcept nogil:
        """No frames, and the identity for W."""
        cdef State* s = &self.s
        cdef size_t f, m
        s.frames = 0
        memset(s.w, 0, 2 * s.mics * s.mics * s.stride * sizeof(float))
        for m in range(<size_t>s.mics):
            for f in range(s.stride):
                s.w[2 * m * (s.mics + 1) * s.stride + f] = 1
        memcpy(s.a, s.w, 2 * s.mics * s.mics * s.stride * sizeof(float))

    cdef void put_frame(
        self, int t, int mic, const float* re, const float* im, float scale
    ) noexcept nogil:
        cdef int tile, lane
        cdef float* x_re
        cdef float* x_im
        for tile in range(self.s.tiles):
            x_re = spectra_of(&self.s, tile, mic) + t * TILE
            x_im = row_of(&self.s, x_re, 1)
            for lane in range(<int>TILE):
                x_re[lane] = scale * re[tile * TILE + lane]
                x_im[lane] = scale * im[tile * TILE + lane]

    cdef void move_frame(self, int old, int new) noexcept nogil:
        cdef State* s = &self.s
        cdef int row, n
        cdef float* at
        for row in range(s.tiles * s.mics * 2):
            at = row_of(s, s.x, row)
            memcpy(at + new * TILE, at + old * TILE, TILE_BYTES)
        for n in range(s.mics):
            at = s.activation + n * s.capacity * s.bases
            memcpy(at + new * s.bases, at + old * s.bases, s.bases * sizeof(float))

    cdef void demix_frame(self, int row, int t, float* re, float* im) noexcept nogil:
        demix_frame(&self.s, row, t, re, im)

    cdef void demix(self, Work* work, int tile) noexcept nogil:
        demix_power(&self.s, work, tile)

    cdef void update_bases(self, Work* work, int tile) noexcept nogil:
        update_bases(&self.s, work, tile)

    cdef void gather_sums(self, Work* work, int tile) noexcept nogil:
        gather_sums(&self.s, work, tile)

    cdef void update_activations(self) noexcept nogil:
        update_activations(&self.s, self.work, self.threads)

    cdef void weigh(self, Work* work, int tile, const float* profile, float share) noexcept nogil:
        weigh_frames(&self.s, work, tile, profile, share)

    cdef void covariances(self, Work* work, int tile) noexcept nogil:
        weighted_covariances(&self.s, work, tile)

    cdef void measure(self, Work* work, int tile, float* planes) noexcept nogil:
        """The same, and kept in planes that hold all tiles."""
        cdef size_t plane
        self.covariances(work, tile)
        planes += tile * TILE
        for plane in range(<size_t>(self.s.mics * self.s.mics * self.s.mics)):
            memcpy(planes + plane * self.s.stride, work.covariance + plane * TILE, TILE_BYTES)

    cdef void load_covariances(self, Work* work, int tile, const float* planes) noexcept nogil:
        cdef size_t plane
        planes += tile * TILE
        for plane in range(<size_t>(self.s.mics * self.s.mics * self.s.mics)):
            memcpy(work.covariance + plane * TILE, planes + plane * self.s.stride, TILE_BYTES)

    cdef void project_rows(self, Work* work, int tile) noexcept nogil:
        project_rows(&self.s, work, tile)

    cdef void project_pairs(self, Work* work, int tile) noexcept nogil:
        project_pairs(&self.s, work, tile)

    cdef void project_back(self, int tile, bint with_model) noexcept nogil:
        project_back(&self.s, tile, with_model)

    cdef void response(self, int row, int mic, float* out) noexcept nogil:
        image_response(&self.s, row, mic, out)

    cdef void total_power(self, float* out) noexcept nogil:
        sum_powers(&self.s, out)
