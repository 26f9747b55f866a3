"""Inverses of many small covariance matrices, for Python."""

import numpy as np


cdef extern from "dsp/hermitian.h" nogil:
    void invert_all(
        double* y, const double* x, double* z, int count, int n, double floor, double* work
    )


cdef double* doubles_of(array, tuple shape) except NULL:
    if array.dtype != np.complex128 or array.shape != shape or not array.flags.c_contiguous:
        raise ValueError(f"expected a contiguous complex128 array of the shape {shape}")
    return <double*><size_t>array.ctypes.data


def invert(matrices, vectors, double floor):
    """Replace each matrix Y by the inverse of Y + floor I. Returns that times each vector."""
    cdef int count = len(vectors), n = vectors.shape[1]
    solved, work = np.empty_like(vectors), np.empty((n, n + 1, 4), np.complex128)
    cdef double* y = doubles_of(matrices, (count, n, n))
    cdef double* x = doubles_of(vectors, (count, n))
    cdef double* z = doubles_of(solved, (count, n))
    cdef double* room = doubles_of(work, (n, n + 1, 4))
    with nogil:
        invert_all(y, x, z, count, n, floor, room)
    return solved
