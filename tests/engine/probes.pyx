# cython: language_level=3
"""Nodes that show what the engine does to them, and ways to run it as a device would."""

from libc.math cimport NAN
from posix.dlfcn cimport dlsym
from posix.unistd cimport usleep

from streamsep._native.dsp.memory cimport floats_of
from streamsep._native.engine.engine cimport Engine
from streamsep._native.engine.system cimport load_acquire, store_release
from streamsep.plugin cimport Node

ctypedef long (*Watch)(bint on) noexcept nogil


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


def offences(Engine engine, block, result):
    """Runs a block as the callback would, and returns the calls that watch.c counted."""
    cdef Watch watch = <Watch>dlsym(NULL, "watch")
    assert watch != NULL, "watch.c is not preloaded"
    cdef Py_ssize_t frames = len(block)
    cdef const float* x = floats_of(block, frames * engine.input.channels)
    cdef float* y = floats_of(result, frames * engine.outputs)
    cdef long count
    with nogil:
        watch(True)
        engine.run(x, y, frames)
        count = watch(False)
    return count


cdef class Device:
    """Loops over a signal without ever taking the GIL, which would order the threads."""

    cdef int stopping

    def play(self, Engine engine, signal, result, int block):
        cdef int at = 0, frames = len(signal)
        cdef const float* x = floats_of(signal, frames * engine.input.channels)
        cdef float* y = floats_of(result, frames * engine.outputs)
        with nogil:
            while not load_acquire(&self.stopping):
                engine.run(x + at * engine.input.channels, y + at * engine.outputs, block)
                at = (at + block) % frames
                usleep(100)

    def stop(self):
        store_release(&self.stopping, True)
