from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory


ctypedef void (*Transform)(void* owner) noexcept nogil


# Blocks of any length to and from work that is done a hop at a time, which delays by hop - 1.
ctypedef struct Hops:
    int inputs, outputs, hop
    float** gathered  # for each input, the hop so far,
    int offset  # which begins at this sample of the row
    float** ready  # for each output, the hop that the last step made


cdef void run_hops(
    const Hops* hops, int* filled, const float** x, float** y, int frames, Transform step,
    void* owner,
) noexcept nogil


# Compiled plugins rely on the order of these fields and methods.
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


cdef void step_stft(Stft stft, Transform transform, void* owner) noexcept nogil


cdef class Framer:
    cdef readonly int size, hop, bins
    cdef Memory memory
    cdef Fft fft
    cdef float* window
    cdef float* frame

    cdef size_t length(self, int frames) noexcept nogil
    cdef void analyse(self, const float* signal, int t, float* re, float* im) noexcept nogil
    cdef void overlap_add(
        self, float* signal, int t, const float* re, const float* im
    ) noexcept nogil
    cdef void normalise(self, float* signal, int frames) noexcept nogil
