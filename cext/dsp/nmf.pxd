# The types of nmf.h. Its arithmetic is for kernels in C, which get the wide build.

cdef extern from "dsp/nmf.h" nogil:
    enum: NMF_CHUNK

    ctypedef struct Bases:
        float* rows
        int count, bins, stride

    ctypedef struct NmfPass:
        Bases w, x
        float* h
        const float* cost
        float tail, floor
        int fixed
        float* above
        float* below
        float* work

    Bases nmf_some(Bases w, int first, int count)
