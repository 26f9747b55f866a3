"""What the learned covariances say about each source, for meters and for choosing a talker."""

from libc.math cimport M_PI, cos, hypot, log10, sin

from streamsep._native.ilrma.model cimport kinds
from streamsep._native.ilrma.state cimport TILE, State, hermitian_of

cdef double SPEED_OF_SOUND = 343
cdef double LOWEST_HZ = 200, HIGHEST_HZ = 4000


cdef float direction_deg(
    const State* s, float* images, int source, double bin_hz, double spacing_m
) noexcept nogil:
    """The angle whose delay best explains the phase between the first and the last microphone:
    -90 on the side of the first, 90 on the side of the last."""
    cdef const float* re = hermitian_of(s, images, source) + (s.mics - 1) * s.stride
    cdef const float* im = hermitian_of(s, images, source) + (s.mics - 1) * s.mics * s.stride
    cdef double match[91]
    cdef double turn[91]  # in radians a tile
    cdef double x, y, size
    cdef int tile, f, i, best = 45
    for i in range(91):
        turn[i] = 2 * M_PI * TILE * bin_hz * spacing_m / SPEED_OF_SOUND * cos(M_PI * i / 90)
        match[i] = 0
    for tile in range(<int>(LOWEST_HZ / bin_hz) // TILE, <int>(HIGHEST_HZ / bin_hz) // TILE):
        x = y = 0
        for f in range(tile * TILE, min((tile + 1) * TILE, <int>s.stride)):
            x, y = x + re[f], y + im[f]
        size = hypot(x, y) + 1e-30
        for i in range(91):
            match[i] += (x * cos(turn[i] * (tile + 0.5)) + y * sin(turn[i] * (tile + 0.5))) / size
    for i in range(91):
        if match[i] > match[best]:
            best = i
    return 2 * best - 90


cdef double passed(const State* s, const float* image, int row, int f) noexcept nogil:
    """w R w^H: the power that a row of W lets through of a source with covariance R."""
    cdef const float* w = s.w + 2 * row * s.mics * s.stride + f
    cdef size_t i, j, stride = s.stride, mics = s.mics
    cdef double power = 0, re, im
    for i in range(mics):
        for j in range(i, mics):
            re = w[2 * i * stride] * w[2 * j * stride]
            re += w[(2 * i + 1) * stride] * w[(2 * j + 1) * stride]
            im = w[(2 * i + 1) * stride] * w[2 * j * stride]
            im -= w[2 * i * stride] * w[(2 * j + 1) * stride]
            re *= image[(i * mics + j) * stride + f]
            power += re if i == j else 2 * (re - im * image[(j * mics + i) * stride + f])
    return power


cdef float separation_db(const State* s, float* images, int source, double bin_hz) noexcept nogil:
    """By how much a source stands out more in its row of W than at the first microphone.

    A blind estimate from the frames that W was learned on, so it flatters.
    """
    cdef double before[2]
    cdef double after[2]
    cdef const float* image
    cdef int n, f
    before[0] = before[1] = after[0] = after[1] = 1e-12
    for n in range(kinds(s)):
        image = hermitian_of(s, images, n)
        for f in range(<int>(LOWEST_HZ / bin_hz), min(<int>(HIGHEST_HZ / bin_hz), <int>s.stride), 4):  # no-cython-lint
            before[n == source] += image[f]
            after[n == source] += max(0, passed(s, image, source, f))
    return <float>(10 * log10(after[1] / after[0] * before[0] / before[1]))
