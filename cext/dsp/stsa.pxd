# The types of stsa.h.

cdef extern from "dsp/stsa.h" nogil:
    ctypedef struct GainTable:
        pass

    ctypedef struct Estimate:
        float* power
        float* noise
        float* guess
        float* kept
        float* gain

    ctypedef struct Moments:
        float* observed
        float* noise
        float rho

    void stsa_tabulate(GainTable* table)
