from streamsep._native.ilrma.state cimport State


ctypedef struct Bearing:
    float degrees  # -90 on the side of the first microphone, 90 on that of the last
    float clarity  # 1 for a plane wave, near 0 for a diffuse field


cdef Bearing bearing(
    const State* s, float* images, int source, double bin_hz, double spacing_m
) noexcept nogil
cdef float solitude(const State* s, float* images, double bin_hz) noexcept nogil
cdef float separation_db(const State* s, float* images, int source, double bin_hz) noexcept nogil
