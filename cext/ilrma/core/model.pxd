from streamsep._native.dsp.memory cimport Memory


cdef class Model:
    cdef Memory memory
    cdef State s
    cdef readonly int bins
    cdef int threads
    cdef Work* work  # one for each thread

    cdef void restart(self) noexcept nogil
    cdef void put_frame(
        self, int t, int mic, const float* re, const float* im, float scale
    ) noexcept nogil
    cdef void move_frame(self, int old, int new) noexcept nogil
    cdef void demix_frame(self, int row, int t, float* re, float* im) noexcept nogil

    cdef void demix(self, Work* work, int tile) noexcept nogil
    cdef void update_bases(self, Work* work, int tile) noexcept nogil
    cdef void gather_sums(self, Work* work, int tile) noexcept nogil
    cdef void update_activations(self) noexcept nogil
    cdef void weigh(self, Work* work, int tile, const float* profile, float share) noexcept nogil
    cdef void covariances(self, Work* work, int tile) noexcept nogil
    cdef void measure(self, Work* work, int tile, float* planes) noexcept nogil
    cdef void load_covariances(self, Work* work, int tile, const float* planes) noexcept nogil
    cdef void project_rows(self, Work* work, int tile) noexcept nogil
    cdef void project_pairs(self, Work* work, int tile) noexcept nogil
    cdef void project_back(self, int tile, bint with_model) noexcept nogil

    cdef void response(self, int row, int mic, float* out) noexcept nogil
    cdef void total_power(self, float* out) noexcept nogil
