"""What an Estimate says about each source, for meters and for choosing a talker."""

from libc.math cimport M_PI, cos, hypot, log10, sin

from streamsep._native.ilrma.core cimport State
from streamsep._native.ilrma.estimate cimport MAX_ORDER, TILE, Estimate, covariance_of
from streamsep._native.ilrma.vectors cimport total


cdef extern from "ilrma/tracking/survey.h" nogil:
    void passed_powers(const State* s, const float* r, int first, int end, float* passed)


cdef double SPEED_OF_SOUND = 343
cdef double LOWEST_HZ = 200, HIGHEST_HZ = 4000  # where speech is
cdef double DIFFUSE_HZ = 1200  # below it, even sound from everywhere is coherent


cdef enum:
    ANGLES = 91  # two degrees apart


cdef Bearing bearing(const Estimate* e, int source, double bin_hz, double spacing_m) noexcept nogil:
    """The angle whose delay best explains the phase between the first and the last microphone."""
    cdef const float* re = covariance_of(e, source) + (e.mics - 1) * e.bins
    cdef const float* im = covariance_of(e, source) + (e.mics - 1) * e.mics * e.bins
    cdef double[ANGLES] match, wave_re, wave_im, turn_re, turn_im
    cdef double x, y, size, turn
    cdef int tile, f, i, best = ANGLES // 2, first = <int>(LOWEST_HZ / bin_hz) // TILE
    cdef int end = min(<int>(HIGHEST_HZ / bin_hz) // TILE, e.bins // TILE)
    for i in range(ANGLES):
        turn = 2 * M_PI * TILE * bin_hz * spacing_m / SPEED_OF_SOUND * cos(M_PI * i / (ANGLES - 1))
        turn_re[i], turn_im[i] = cos(turn), sin(turn)
        wave_re[i], wave_im[i] = cos(turn * (first + 0.5)), sin(turn * (first + 0.5))
        match[i] = 0
    for tile in range(first, end):
        x = y = 0
        for f in range(tile * TILE, (tile + 1) * TILE):
            x, y = x + re[f], y + im[f]
        size = hypot(x, y) + 1e-30
        x, y = x / size, y / size
        for i in range(ANGLES):
            match[i] += x * wave_re[i] + y * wave_im[i]
            wave_re[i], wave_im[i] = (
                wave_re[i] * turn_re[i] - wave_im[i] * turn_im[i],
                wave_re[i] * turn_im[i] + wave_im[i] * turn_re[i],
            )
    for i in range(ANGLES):
        if match[i] > match[best]:
            best = i
    return Bearing(2 * best - 90, match[best] / (end - first))


cdef float coherence(const Estimate* e, double bin_hz) noexcept nogil:
    """One if the first and the last microphone are coherent in all bins, zero if in half."""
    cdef size_t last = e.mics - 1
    cdef int n, f, count = 0, coherent = 0
    cdef double first_power, last_power, re, im
    cdef const float* r
    for f in range(<int>(DIFFUSE_HZ / bin_hz), min(<int>(HIGHEST_HZ / bin_hz), e.bins), 4):
        first_power = last_power = re = im = 0
        for n in range(e.count):
            r = covariance_of(e, n) + f
            first_power += r[0]
            last_power += r[last * (e.mics + 1) * e.bins]
            re, im = re + r[last * e.bins], im + r[last * e.mics * e.bins]
        coherent += re * re + im * im > 0.9 * first_power * last_power
        count += 1
    return <float>max(0, 2.0 * coherent / count - 1)


cdef void separations_db(
    const State* s, const Estimate* e, double bin_hz, int sources, float* gains
) noexcept nogil:
    """By how much each source stands out more in its row of W than at the first microphone.

    A blind and cautious estimate: the masks behind the covariances let some of each source
    count as the others.
    """
    cdef float heard[MAX_ORDER]
    cdef float passed[MAX_ORDER][MAX_ORDER]  # [source][row]
    cdef double before, after  # the others' power
    cdef int n, source, first = <int>(LOWEST_HZ / bin_hz) // TILE * TILE
    cdef int end = min(<int>(HIGHEST_HZ / bin_hz) // TILE * TILE, <int>s.stride)
    for n in range(s.mics):
        heard[n] = total(covariance_of(e, n) + first, end - first) + 1e-12
        passed_powers(s, covariance_of(e, n), first, end, passed[n])
    for source in range(sources):
        before = after = 1e-12
        for n in range(s.mics):
            if n != source:
                before, after = before + heard[n], after + passed[n][source]
        after = (passed[source][source] + 1e-12) / after
        gains[source] = <float>(10 * log10(after * before / heard[source]))
