from streamsep._native.ilrma.core cimport State
from streamsep._native.ilrma.estimate cimport Estimate


ctypedef struct Bearing:
    float degrees  # -90 on the side of the first microphone, 90 on that of the last
    float clarity  # 1 for a plane wave, near 0 for a diffuse field


cdef Bearing bearing(const Estimate* e, int source, double bin_hz, double spacing_m) noexcept nogil
cdef float coherence(const Estimate* e, double bin_hz) noexcept nogil
cdef void separations_db(
    const State* s, const Estimate* e, double bin_hz, int sources, float* gains
) noexcept nogil
