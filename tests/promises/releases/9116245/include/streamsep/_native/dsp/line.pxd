# A delay line.

from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory


ctypedef struct Line:
    float* samples
    unsigned int mask  # the capacity, a power of two, less one
    unsigned int newest


cdef inline Line* new_lines(Memory memory, int count, int longest) except NULL:
    cdef Line* lines = <Line*>memory.zeros(count * sizeof(Line))
    cdef int line, capacity = 1
    while capacity <= longest:
        capacity *= 2
    for line in range(count):
        lines[line].samples, lines[line].mask = memory.floats(capacity), capacity - 1
    return lines


cdef inline void push(Line* line, float sample) noexcept nogil:
    line.newest += 1
    line.samples[line.newest & line.mask] = sample


cdef inline float tap(const Line* line, int delay) noexcept nogil:
    """Delay 0 is the sample pushed last."""
    return line.samples[(line.newest - <unsigned int>delay) & line.mask]


cdef inline void clear_lines(Line* lines, int count) noexcept nogil:
    cdef int line
    for line in range(count):
        memset(lines[line].samples, 0, (lines[line].mask + 1) * sizeof(float))
