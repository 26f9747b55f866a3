from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory


ctypedef void (*Transform)(void* owner) noexcept nogil


cdef class Stft:
    cdef readonly int inputs, outputs, window, hop, size, bins, latency
    # Channels by padded(bins). The padding is zero, and stays so unless the transform writes it.
    cdef float** x_re
    cdef float** x_im
    cdef float** y_re
    cdef float** y_im

    cdef Memory memory
    cdef Fft fft
    cdef int span  # of the synthesis window
    cdef int filled  # samples since the last frame
    cdef float* analysis
    cdef float* synthesis
    cdef float* frame
    cdef float** heard
    cdef float** overlap

    cdef void run(
        self, const float** x, float** y, int frames, Transform transform, void* owner
    ) noexcept nogil
    cdef void reset(self) noexcept nogil
    cdef void analyse(self, int channel) noexcept nogil
    cdef void synthesise(self, int channel) noexcept nogil
