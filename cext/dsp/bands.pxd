from streamsep._native.dsp.memory cimport Memory


cdef extern from "dsp/bands.h" nogil:
    ctypedef struct Bands:
        int count, bins
        int* lower
        float* upper


cdef inline Bands new_bands(Memory memory, int count, places) except *:
    """`places` has each bin's place among the bands, as streamsep.learn.bands gives it."""
    cdef int f, bins = len(places)
    cdef Bands made = Bands(count, bins, memory.ints(bins), memory.copy(places))
    for f in range(bins):
        made.lower[f] = min(<int>made.upper[f], count - 2)
        made.upper[f] -= made.lower[f]
    return made
