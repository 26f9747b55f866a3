from streamsep._native.dsp.memory cimport Memory


cdef class Envelopes:
    cdef Memory memory
    cdef CoreTuning tuning
    cdef State* s
    cdef Work* work
    cdef Directions directions
    cdef int bands
    cdef int low_bands  # the first so many, which alone decide anything about the whole
    cdef int* edges  # in tiles; one more than there are bands
    cdef int size  # of an envelope, [row][frame]
    cdef float** level  # an envelope for each band
    cdef float** share  # the same, over the sum of its rows
    cdef float* overall_level
    cdef float* overall_share
    cdef float* reference  # for the band in hand: the shares that its bins should follow,
    cdef float* profile  # and the course of its variances
    cdef float* tile_level
    cdef float** contrast
    cdef float* agreement  # low bands by low bands
    cdef float* joining  # for each low band: what it would add to a run's agreement with the rest
    cdef float** affinity  # for each low band: of its rows to the places, by direction
    cdef float coherence  # 1 if all sound comes from one place, 0 if not; the owner sets it
    cdef float* row_level  # the mean of overall_level

    cdef void add_frame(self, int t, float** re, float** im) noexcept nogil
    cdef void move_frame(self, int old, int new) noexcept nogil
    cdef void summarise(self) noexcept nogil
    cdef float surge(self, int sources, int fresh) noexcept nogil
    cdef void begin_band(self, int band) noexcept nogil
    cdef void realign_tile(self, int band, int tile) noexcept nogil
    cdef void mask_tile(self) noexcept nogil
    cdef void realign_bands(self) noexcept nogil
    cdef void compare_bands(self, int a, int b) noexcept nogil
    cdef bint realign_pair(self, int a, int b) noexcept nogil
    cdef void exchange_rows(self, int first, int end, int a, int b) noexcept nogil
