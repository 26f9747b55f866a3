# cython: language_level=3
"""Nodes that show what the engine does to them, and ways to run it as a device would."""

from libc.math cimport NAN
from posix.dlfcn cimport dlsym
from posix.unistd cimport usleep

from streamsep._native.dsp.memory cimport floats_of
from streamsep._native.engine.system cimport load_acquire, store_release
from streamsep.plugin cimport Node

import numpy as np

ctypedef long (*Watch)(bint on) noexcept nogil
ctypedef int (*Entry)(
    const float* x, float* y, unsigned long frames, void* times, unsigned long flags, void* data
) noexcept nogil


cdef class Stamp(Node):
    """Puts out the frame at which the job that it last adopted was submitted. After an input
    above 100 it puts out NaN, until it is reset."""

    cdef int clock, submitted, learned, adopted
    cdef bint poisoned
    cdef readonly int misses, resets

    def __init__(self, setup, int period, int delay):
        super().__init__(setup)
        self.period, self.delay = period, delay

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int i
        for i in range(frames):
            self.poisoned |= x[0][i] > 100
            y[0][i] = NAN if self.poisoned else self.adopted
        self.clock += frames

    cdef void reset(self) noexcept nogil:
        self.poisoned, self.adopted = False, 0
        self.resets += 1

    cdef bint submit(self) noexcept nogil:
        self.submitted = self.clock
        return True

    cdef void learn(self) noexcept nogil:
        self.learned = self.submitted

    cdef void adopt(self) noexcept nogil:
        self.adopted = self.learned

    cdef void miss(self) noexcept nogil:
        self.misses += 1


cdef class Device:
    """Calls a stream's callback as PortAudio would, on a signal that loops."""

    cdef object callback, signal
    cdef readonly object heard
    cdef Entry entry
    cdef void* data
    cdef const float* x
    cdef float* y
    cdef int inputs, outputs, frames, block, at, stopping

    def __init__(self, callback, signal, int block):
        self.callback, self.signal, self.block, self.frames = callback, signal, block, len(signal)
        self.inputs, self.outputs = signal.shape[1], callback.outputs
        self.heard = np.zeros((self.frames, self.outputs), np.float32)
        self.x, self.y = floats_of(signal, signal.size), floats_of(self.heard, self.heard.size)
        entry, data = callback.addresses
        self.entry, self.data = <Entry><size_t>entry, <void*><size_t>data
        assert self.frames % block == 0

    cdef void call(self) noexcept nogil:
        cdef const float* x = self.x + self.at * self.inputs
        self.entry(x, self.y + self.at * self.outputs, self.block, NULL, 0, self.data)
        self.at = (self.at + self.block) % self.frames

    def offences(self):
        """Plays a block, and returns the calls that watch.c counted."""
        cdef Watch watch = <Watch>dlsym(NULL, "watch")
        assert watch != NULL, "watch.c is not preloaded"
        cdef long count
        with nogil:
            watch(True)
            self.call()
            count = watch(False)
        return count

    def play(self):
        """Until stop(), without ever taking the GIL, which would order the threads."""
        with nogil:
            while not load_acquire(&self.stopping):
                self.call()
                usleep(100)

    def stop(self):
        store_release(&self.stopping, True)
