"""Memory for kernels: taken before the audio starts, and freed with its owner."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.string cimport memcpy, memset

import numpy as np

from streamsep.memory import check_room


cdef extern from "dsp/simd.h":
    int simd_lanes()


cdef enum:
    CACHE_LINE = 64
    UNCHECKED = 1 << 25  # bytes between two looks at what the machine has left

cdef long long taken = 0


def bytes_taken():
    """By every Memory so far, freed or not. The difference over a kernel's start is its size."""
    return taken


cdef int count_taken(Py_ssize_t size) except -1:
    """The system promises memory that it lacks, and kills the process that then writes to it."""
    global taken
    taken += size
    if taken % UNCHECKED < size:
        check_room(size + 2 * UNCHECKED)
    return 0


def simd_path():
    """The build of the vector code that this process runs."""
    return {4: "portable", 8: "AVX2/FMA", 16: "AVX2/FMA, AVX-512"}[simd_lanes()]


cdef class Memory:
    """Hands out zeroed, aligned arrays, each with a spare vector's room behind it."""

    def __cinit__(self):
        self.blocks = []

    cdef void* zeros(self, Py_ssize_t size) except NULL:
        count_taken(size)
        block = np.empty(size + 2 * CACHE_LINE, np.uint8)
        cdef char* start = <char*>address_of(block)
        # Writing every page now keeps page faults out of the callback.
        memset(start, 0, size + 2 * CACHE_LINE)
        self.blocks.append(block)
        return start + (-<size_t>start) % CACHE_LINE

    cdef float* floats(self, Py_ssize_t count) except NULL:
        return <float*>self.zeros(count * sizeof(float))

    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.zeros(count * sizeof(double))

    cdef int* ints(self, Py_ssize_t count) except NULL:
        return <int*>self.zeros(count * sizeof(int))

    cdef float** rows(self, Py_ssize_t rows, Py_ssize_t count) except NULL:
        """Pointers into one block of rows by padded(count) floats."""
        cdef float** table = <float**>self.zeros((rows + 1) * sizeof(float*))
        cdef float* block = self.floats(rows * padded(count))
        cdef Py_ssize_t row
        for row in range(rows + 1):
            table[row] = block + row * padded(count)
        return table

    cdef float* copy(self, values) except NULL:
        values = np.ascontiguousarray(values, np.float32)
        cdef float* kept = self.floats(values.size)
        memcpy(kept, address_of(values), values.nbytes)
        return kept


cdef void* address_of(array) except NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* address = view.buf
    PyBuffer_Release(&view)
    return address


cdef float* floats_of(array, Py_ssize_t count) except NULL:
    """The data of a contiguous float32 array of `count` values, which the caller keeps alive."""
    if array.dtype != np.float32 or array.size != count:
        raise ValueError(f"expected {count} float32 values, got {array.size} of {array.dtype}")
    return <float*>address_of(array)


cdef object to_array(const float* values, shape):
    array = np.empty(shape, np.float32)
    memcpy(address_of(array), values, array.nbytes)
    return array
