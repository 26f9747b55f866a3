# Kernels, so only for modules whose own header includes vectors.h, and never for a .pxd.

cdef extern from "ilrma/vectors.h" nogil:
    float dot(const float* a, const float* b, int count)
    void combine(float* a, float p, const float* b, float q, int count)
    float total(const float* a, int count)
