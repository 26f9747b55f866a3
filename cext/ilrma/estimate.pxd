# Shapes and meanings: estimate.h.

cdef extern from "ilrma/estimate.h" nogil:
    enum:
        TILE
        MAX_ORDER
        OWN_MICROPHONES

    ctypedef struct Estimate:
        int mics, count, lowest, bins
        const float* covariances
        const float* responses
        const float* power

    int microphone_of(int reference, int output, int images)
    const float* covariance_of(const Estimate* e, int source)
