"""Consistent and multi-resolution ILRMA (Hosotani 2022, equation 3.6): a source goes back to the
time domain, and the source model sees it through a window of its own."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory, padded
from streamsep._native.dsp.stft cimport Framer


cdef class Reanalysis:
    def __init__(self, Model model, spatial_window, source_window, int hop):
        self.count, self.kept = model.s.mics, []
        for source in range(self.count):
            self.kept.append(OneSource(model, source, spatial_window, source_window, hop))
            self.sources[source] = <void*>self.kept[source]

    cdef void run(self, int source, const int* by_age, const int64_t* born) noexcept nogil:
        """`by_age` lists the frames' places, newest first. Sources may go to different threads."""
        (<OneSource>self.sources[source]).run(by_age, born)

    cdef void fetch(self, Work* work, int tile) noexcept nogil:
        """Put the tile's powers where the source model reads them."""
        cdef int source
        for source in range(self.count):
            (<OneSource>self.sources[source]).fetch(work, tile)


cdef class OneSource:
    cdef Memory memory
    cdef Model model
    cdef Framer spatial_framer, source_framer
    cdef int source
    cdef float* re
    cdef float* im
    cdef float* signal
    cdef float* power  # [tile][frame][TILE]

    def __init__(self, Model model, int source, spatial_window, source_window, int hop):
        cdef Memory memory = Memory()
        self.memory, self.model, self.source = memory, model, source
        self.spatial_framer = Framer(spatial_window, hop)
        self.source_framer = Framer(source_window, hop)
        self.re = memory.floats(padded(self.spatial_framer.bins))
        self.im = memory.floats(padded(self.spatial_framer.bins))
        self.signal = memory.floats(self.spatial_framer.length(model.s.capacity))
        self.power = memory.floats(model.s.stride * model.s.capacity)

    cdef void run(self, const int* by_age, const int64_t* born) noexcept nogil:
        """Each unbroken run of frames is one signal."""
        cdef int end, first = 0, frames = self.model.s.frames
        for end in range(1, frames + 1):
            if end == frames or born[by_age[end]] != born[by_age[end - 1]] - 1:
                self.synthesise(by_age + first, end - first)
                self.analyse(by_age + first, end - first)
                first = end

    cdef void synthesise(self, const int* by_age, int count) noexcept nogil:
        cdef int t, unmodelled = padded(self.spatial_framer.bins) - self.model.s.stride
        memset(self.signal, 0, self.spatial_framer.length(count) * sizeof(float))
        memset(self.re + self.model.s.stride, 0, unmodelled * sizeof(float))
        memset(self.im + self.model.s.stride, 0, unmodelled * sizeof(float))
        for t in range(count):
            self.model.demix_frame(self.source, by_age[count - 1 - t], self.re, self.im)
            self.spatial_framer.overlap_add(self.signal, t, self.re, self.im)
        self.spatial_framer.normalise(self.signal, count)

    cdef void analyse(self, const int* by_age, int count) noexcept nogil:
        cdef size_t i, tile, capacity = self.model.s.capacity
        cdef float* re = self.re
        cdef float* im = self.im
        cdef int t
        for t in range(count):
            self.source_framer.analyse(self.signal, t, re, im)
            for i in range(self.model.s.stride):
                re[i] = re[i] * re[i] + im[i] * im[i]
            for tile in range(<size_t>self.model.s.tiles):
                memcpy(
                    self.power + (tile * capacity + by_age[count - 1 - t]) * TILE,
                    re + tile * TILE,
                    TILE * sizeof(float),
                )

    cdef void fetch(self, Work* work, int tile) noexcept nogil:
        memcpy(
            row_of(&self.model.s, work.power, self.source),
            self.power + <size_t>tile * self.model.s.capacity * TILE,
            self.model.s.frames * TILE * sizeof(float),
        )
