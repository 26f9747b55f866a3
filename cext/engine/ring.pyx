"""Carries interleaved audio from one thread to one other, without a lock."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from streamsep._native.dsp.memory cimport Memory, floats_of
cimport streamsep._native.engine.system as system

import numpy as np


cdef class Ring:
    def __cinit__(self, int channels, int frames):
        self.channels, self.capacity, self.memory = channels, 1, Memory()
        while self.capacity < frames:
            self.capacity *= 2
        self.samples = self.memory.floats(<Py_ssize_t>self.capacity * channels)

    @property
    def filled(self):
        return system.load_count(&self.written) - system.load_count(&self.released)

    @property
    def dropped(self):
        """Frames that found no room."""
        return system.load_count(&self.lost)

    def write(self, block):
        """Frames by channels of contiguous float32. All of them go in, or none."""
        return self.put(floats_of(block, len(block) * self.channels), len(block))

    def read(self):
        """Take everything that is there."""
        cdef int frames = self.filled
        block = np.empty((frames, self.channels), np.float32)
        cdef float* y = floats_of(block, block.size)
        self.get(y, frames)
        return block

    cdef void get(self, float* y, int frames) noexcept nogil:
        """Take frames that are known to be there."""
        cdef size_t size = self.channels * sizeof(float)
        cdef int first = min(frames, self.capacity - <int>(self.released % self.capacity))
        memcpy(y, self.frame(self.released), first * size)
        memcpy(y + first * self.channels, self.samples, (frames - first) * size)
        system.store_count(&self.released, self.released + frames)

    cdef bint put(self, const float* x, int frames) noexcept nogil:
        if self.written + frames - system.load_count(&self.released) > self.capacity:
            system.store_count(&self.lost, self.lost + frames)
            return False
        cdef size_t size = self.channels * sizeof(float)
        cdef int first = min(frames, self.capacity - <int>(self.written % self.capacity))
        memcpy(<float*>self.frame(self.written), x, first * size)
        memcpy(self.samples, x + first * self.channels, (frames - first) * size)
        system.store_count(&self.written, self.written + frames)
        return True

    cdef const float* frame(self, int64_t number) noexcept nogil:
        return self.samples + (number & (self.capacity - 1)) * self.channels
