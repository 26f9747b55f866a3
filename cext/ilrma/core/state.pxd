# Shapes and meanings: state.h.

from streamsep._native.ilrma.estimate cimport MAX_ORDER, TILE


cdef extern from "ilrma/core/state.h" nogil:
    enum:
        MAX_BASES
        RUMBLE_BINS

    ctypedef struct State:
        int mics, reference, bases, frames, capacity, tiles
        size_t stride
        float floor
        float* x
        float* w
        float* a
        float* mean
        float* basis
        float* activation

    ctypedef struct Work:
        float* power
        float* weight
        float* sums
        float* covariance

    float* row_of(const State* s, float* rows, size_t row)
    float* spectra_of(const State* s, int tile, int mic)
