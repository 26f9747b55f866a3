from streamsep._native.dsp.memory cimport Memory


cdef class Network:
    cdef readonly int bands, inputs, settings, outputs
    cdef float* features  # [input][band], for the owner to fill
    cdef float* decisions  # [output][band]

    cdef void tune(self, const float* settings) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef void reset(self) noexcept nogil

    cdef Memory memory
    cdef void* layers
    cdef float* narrow_input  # [embedded, context, hidden][band]
    cdef float* narrow_cell
    cdef float* whole_input  # [gathered, hidden]
    cdef float* whole_cell
    cdef float* scratch
