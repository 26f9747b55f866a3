"""A matrix of long filters by partitioned overlap-save, with a crossfade between filter sets."""

from libc.string cimport memcpy, memmove, memset

from streamsep._native.dsp.fft cimport Fft, fft_size
from streamsep._native.dsp.memory cimport Memory, padded


cdef extern from "dsp/convolver.h" nogil:
    enum:
        AHEAD
        TILE

    ctypedef struct Ring:
        float* spectra
        int inputs, outputs, tiles, terms, newest, phase, low_tiles, head

    void multiply_partitions(const Ring* ring, float** filters, float* sums, int age)


cdef Filters new_filters(Memory memory, const Ring* ring) except *:
    cdef int floats = ring.tiles * 2 * TILE
    return Filters(
        memory.rows(ring.outputs, ring.terms * floats),
        memory.floats(AHEAD * ring.outputs * floats),
        0,
    )


cdef class Partitioner:
    """Takes spectra and lays them out as multiply_partitions reads them."""

    def __init__(self, Memory memory, int size, int terms):
        self.fft, self.terms = Fft(size), terms
        self.tiles = padded(self.fft.bins) // TILE
        self.samples = memory.floats(size)
        self.re, self.im = memory.floats(self.tiles * TILE), memory.floats(self.tiles * TILE)

    cdef void spread(self, const float* samples, float* spectra, int term) noexcept nogil:
        cdef int tile
        cdef float* to
        self.fft.forward(samples, self.re, self.im)
        for tile in range(self.tiles):
            to = spectra + (tile * self.terms + term) * 2 * TILE
            memcpy(to, self.re + tile * TILE, TILE * sizeof(float))
            memcpy(to + TILE, self.im + tile * TILE, TILE * sizeof(float))


cdef class Convolver:
    """step() turns `hop` samples into `hop` samples with no delay of its own, so behind an STFT
    with the same hop it adds no latency.

    Another thread may prepare() the spare set meanwhile. The callback then calls switch().
    """

    def __init__(self, int inputs, int outputs, int taps, int hop, int fade):
        self.inputs, self.outputs, self.hop, self.fade = inputs, outputs, hop, fade
        self.partitions = (taps + hop - 1) // hop
        cdef Memory memory = Memory()
        cdef int size = fft_size(2 * hop), terms = (self.partitions + AHEAD - 1) * inputs
        self.memory = memory
        self.running = Partitioner(memory, size, terms)
        self.preparing = Partitioner(memory, size, terms)
        cdef Ring* ring = <Ring*>memory.zeros(sizeof(Ring))
        ring.inputs, ring.outputs = inputs, outputs
        ring.tiles = ring.low_tiles = self.running.tiles
        ring.terms = terms
        ring.spectra = memory.floats(ring.tiles * terms * 2 * TILE)
        self.ring, self.recent = ring, memory.rows(inputs, size)
        self.fading, self.current = new_filters(memory, ring), new_filters(memory, ring)
        self.spare = new_filters(memory, ring)

    def narrow_tail(self, int head, double band):
        """Before the first step: beyond `head` taps, the filters have nothing above this share of
        half the sample rate. That work is then left out."""
        cdef Ring* ring = <Ring*>self.ring
        ring.low_tiles = min(ring.tiles, padded(round(band * self.running.fft.bins)) // TILE)
        ring.head = min(self.partitions, (head + self.hop - 1) // self.hop) * self.inputs

    cdef void prepare(self, int output, int input, const float* taps, int count) noexcept nogil:
        cdef float* samples = self.preparing.samples
        cdef float* spectra = self.spare.spectra[output]
        cdef int partition, first
        for partition in range(self.partitions):
            first = min(partition * self.hop, count)
            memset(samples, 0, self.hop * sizeof(float))
            memcpy(samples, taps + first, min(self.hop, count - first) * sizeof(float))
            self.preparing.spread(samples, spectra, partition * self.inputs + input)

    cdef void switch(self, bint gently) noexcept nogil:
        self.fading, self.current, self.spare = self.current, self.spare, self.fading
        self.current.age, self.fade_left = 0, self.fade if gently else 0

    cdef void step(self, float** x, float** y) noexcept nogil:
        cdef int channel, i, hop = self.hop, kept = self.running.fft.size - self.hop
        cdef const float* old
        cdef Ring* ring = <Ring*>self.ring
        ring.newest = (ring.newest or ring.terms) - self.inputs
        ring.phase = (ring.phase + 1) % AHEAD
        for channel in range(self.inputs):
            memmove(self.recent[channel], self.recent[channel] + hop, kept * sizeof(float))
            memcpy(self.recent[channel] + kept, x[channel], hop * sizeof(float))
            self.running.spread(self.recent[channel], ring.spectra, ring.newest + channel)
        self.multiply(&self.current)
        if self.fade_left:
            self.multiply(&self.fading)
        for channel in range(self.outputs):
            memcpy(y[channel], self.convolved(&self.current, channel), hop * sizeof(float))
            if self.fade_left:
                old = self.convolved(&self.fading, channel)
                for i in range(min(hop, self.fade_left)):
                    y[channel][i] += (old[i] - y[channel][i]) * (self.fade_left - i) / self.fade
        self.fade_left = max(0, self.fade_left - hop)

    cdef void multiply(self, Filters* filters) noexcept nogil:
        multiply_partitions(<Ring*>self.ring, filters.spectra, filters.sums, filters.age)
        filters.age += filters.age < AHEAD

    cdef const float* convolved(self, const Filters* filters, int output) noexcept nogil:
        cdef Ring* ring = <Ring*>self.ring
        cdef int bins = ring.tiles * TILE
        cdef const float* re = filters.sums + (ring.phase * self.outputs + output) * 2 * bins
        self.running.fft.inverse(re, re + bins, self.running.samples)
        return self.running.samples + self.running.fft.size - self.hop

    cdef void reset(self) noexcept nogil:
        cdef Ring* ring = <Ring*>self.ring
        memset(self.recent[0], 0, self.inputs * self.running.fft.size * sizeof(float))
        memset(ring.spectra, 0, ring.tiles * ring.terms * 2 * TILE * sizeof(float))
        self.current.age = self.fading.age = 0
