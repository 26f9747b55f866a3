cdef class Memory:
    cdef list blocks
    cdef void* zeros(self, Py_ssize_t size) except NULL
    cdef float* floats(self, Py_ssize_t count) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL
    cdef int* ints(self, Py_ssize_t count) except NULL
    cdef float** rows(self, Py_ssize_t rows, Py_ssize_t count) except NULL
    cdef float* copy(self, values) except NULL


cdef float* floats_of(array, Py_ssize_t count) except NULL
cdef object to_array(const float* values, shape)


cdef inline int padded(int count) noexcept nogil:
    """The next multiple of TILE (simd.h)."""
    return (count + 7) & ~7
