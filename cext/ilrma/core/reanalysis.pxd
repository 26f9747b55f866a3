from libc.stdint cimport int64_t


cdef class Reanalysis:
    cdef int count
    cdef list kept
    cdef void* sources[MAX_ORDER]  # the same, within reach without the GIL

    cdef void run(self, int source, const int* by_age, const int64_t* born) noexcept nogil
    cdef void fetch(self, Work* work, int tile) noexcept nogil
