"""Consistent and multi-resolution ILRMA (Hosotani 2022, equation 3.6): a source goes back to the
time domain, and the source model sees it through a window of its own."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from streamsep._native.dsp.fft cimport Fft
from streamsep._native.dsp.memory cimport Memory, padded
from streamsep._native.ilrma.model cimport Model
from streamsep._native.ilrma.state cimport TILE, Work, row_of


cdef class Reanalysis:
    def __init__(self, Model model, spatial_window, source_window, int hop):
        self.count, self.kept = model.s.mics, []
        for source in range(self.count):
            self.kept.append(OneSource(model, source, spatial_window, source_window, hop))
            self.sources[source] = <void*>self.kept[source]

    cdef void run(self, int source, const int* order, const int64_t* born) noexcept nogil:
        """`order` lists the frames' places, newest first. Sources may go to different threads."""
        (<OneSource>self.sources[source]).run(order, born)

    cdef void fetch(self, Work* work, int tile) noexcept nogil:
        """Put the tile's powers where the source model reads them."""
        cdef int source
        for source in range(self.count):
            (<OneSource>self.sources[source]).fetch(work, tile)


cdef class OneSource:
    cdef Memory memory
    cdef Model model
    cdef Fft fft
    cdef int source, hop
    cdef float* spatial_window
    cdef float* source_window
    cdef float* frame
    cdef float* re
    cdef float* im
    cdef float* signal
    cdef float* overlap
    cdef float* power  # [tile][frame][TILE]

    def __init__(self, Model model, int source, spatial_window, source_window, int hop):
        cdef Memory memory = Memory()
        cdef int size = len(spatial_window)
        self.memory, self.model, self.source, self.hop = memory, model, source, hop
        self.fft, self.frame = Fft(size), memory.floats(size)
        self.spatial_window = memory.copy(spatial_window)
        self.source_window = memory.copy(source_window)
        self.re = memory.floats(padded(self.fft.bins))
        self.im = memory.floats(padded(self.fft.bins))
        self.signal = memory.floats(<size_t>model.s.capacity * hop + size)
        self.overlap = memory.floats(<size_t>model.s.capacity * hop + size)
        self.power = memory.floats(model.s.stride * model.s.capacity)

    cdef void run(self, const int* order, const int64_t* born) noexcept nogil:
        """Each unbroken run of frames is one signal."""
        cdef int end, first = 0, frames = self.model.s.frames
        for end in range(1, frames + 1):
            if end == frames or born[order[end]] != born[order[end - 1]] - 1:
                self.synthesise(order + first, end - first)
                self.analyse(order + first, end - first)
                first = end

    cdef void synthesise(self, const int* order, int count) noexcept nogil:
        cdef size_t i, size = self.fft.size, length = <size_t>(count - 1) * self.hop + size
        cdef const float* window = self.spatial_window
        cdef const float* frame = self.frame
        cdef float* signal
        cdef float* overlap
        cdef int t, unmodelled = padded(self.fft.bins) - self.model.s.stride
        memset(self.signal, 0, length * sizeof(float))
        memset(self.overlap, 0, length * sizeof(float))
        memset(self.re + self.model.s.stride, 0, unmodelled * sizeof(float))
        memset(self.im + self.model.s.stride, 0, unmodelled * sizeof(float))
        for t in range(count):
            self.model.demix_frame(self.source, order[count - 1 - t], self.re, self.im)
            self.fft.inverse(self.re, self.im, self.frame)
            signal = self.signal + <size_t>t * self.hop
            overlap = self.overlap + <size_t>t * self.hop
            for i in range(size):
                signal[i] += frame[i] * window[i]
                overlap[i] += window[i] * window[i]
        signal, overlap = self.signal, self.overlap
        for i in range(length):
            signal[i] /= max(overlap[i], <float>0.01)

    cdef void analyse(self, const int* order, int count) noexcept nogil:
        cdef size_t i, tile, size = self.fft.size, capacity = self.model.s.capacity
        cdef const float* window = self.source_window
        cdef const float* signal
        cdef float* frame = self.frame
        cdef float* re = self.re
        cdef float* im = self.im
        cdef int t
        for t in range(count):
            signal = self.signal + <size_t>t * self.hop
            for i in range(size):
                frame[i] = signal[i] * window[i]
            self.fft.forward(frame, re, im)
            for i in range(self.model.s.stride):
                re[i] = re[i] * re[i] + im[i] * im[i]
            for tile in range(<size_t>self.model.s.tiles):
                memcpy(
                    self.power + (tile * capacity + order[count - 1 - t]) * TILE,
                    re + tile * TILE,
                    TILE * sizeof(float),
                )

    cdef void fetch(self, Work* work, int tile) noexcept nogil:
        memcpy(
            row_of(&self.model.s, work.power, self.source),
            self.power + <size_t>tile * self.model.s.capacity * TILE,
            self.model.s.frames * TILE * sizeof(float),
        )
