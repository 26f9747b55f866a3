# Many samples at a time into a delay line, and out of it.

from libc.string cimport memcpy

from streamsep._native.dsp.line cimport Line


cdef inline void push_block(Line* line, const float* samples, int count) noexcept nogil:
    cdef unsigned int start = (line.newest + 1) & line.mask
    cdef int unwrapped = min(count, <int>(line.mask + 1 - start))
    memcpy(line.samples + start, samples, unwrapped * sizeof(float))
    memcpy(line.samples, samples + unwrapped, (count - unwrapped) * sizeof(float))
    line.newest += count


cdef inline void copy_recent(float* to, const Line* line, int count, int delay) noexcept nogil:
    """The `count` samples up to `delay` before the newest, oldest first."""
    cdef unsigned int start = (line.newest - <unsigned int>(delay + count - 1)) & line.mask
    cdef int unwrapped = min(count, <int>(line.mask + 1 - start))
    memcpy(to, line.samples + start, unwrapped * sizeof(float))
    memcpy(to + unwrapped, line.samples, (count - unwrapped) * sizeof(float))
