from streamsep._native.ilrma.state cimport State


cdef float direction_deg(
    const State* s, float* images, int source, double bin_hz, double spacing_m
) noexcept nogil
cdef float separation_db(const State* s, float* images, int source, double bin_hz) noexcept nogil
