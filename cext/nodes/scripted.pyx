"""Hands blocks to Python on the learner thread, and plays the input whenever no answer comes."""

from cpython.exc cimport PyErr_SetObject
from cpython.ref cimport Py_DECREF, Py_INCREF
from libc.string cimport memcpy

from streamsep._native.dsp.line cimport Line, clear_lines, new_lines, push, tap
from streamsep._native.dsp.memory cimport floats_of, to_array
from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport Node

import numpy as np

cdef extern from "Python.h":
    int Py_AddPendingCall(int (*call)(void*) noexcept, void* argument)

cdef double FADE_S = 0.003
cdef double PROBATION_S = 0.1  # of answers in time, before they are played again


cdef class Scripted(Node):
    """`job(block, numbers)` gets frames by inputs and the parameters, and returns frames by
    outputs, `lag` frames late, or None. One block is gathered while the last is worked on.

    Answers are played `fade` frames later than they come, so that there is something left to fade
    out when one does not.
    """

    cdef object job
    cdef int channels, fade, probation
    cdef float* gathered
    cdef float* asked
    cdef double* asked_values
    cdef float* answer
    cdef float* playing
    cdef bint answered, late, arrived, valid
    cdef int position  # in the present block
    cdef int waiting  # frames of probation left
    cdef Line* dry
    cdef Line* wet
    cdef Ramp dryness
    cdef float* bypassed

    def __init__(self, setup, job, int block, int outputs, int lag):
        super().__init__(setup)
        self.job, self.channels, self.outputs = job, setup.channels, outputs
        self.period = self.delay = block
        self.fade, self.probation = round(FADE_S * self.rate), round(PROBATION_S * self.rate) + lag
        self.latency = 2 * block + self.fade + lag
        self.gathered = self.memory.floats(block * self.inputs)
        self.asked = self.memory.floats(block * self.inputs)
        self.asked_values = self.memory.doubles(self._count)
        self.answer = self.memory.floats(block * outputs)
        self.playing = self.memory.floats(block * outputs)
        self.dry = new_lines(self.memory, self.channels, self.latency)
        self.wet = new_lines(self.memory, outputs, self.fade)
        self.bypassed = self.meter("bypassed", 1)
        self.valid = self.arrived = True  # the silence before the first answer

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, i
        cdef float share, dry, wet
        for i in range(frames):
            share = self.next_dryness()
            for channel in range(self.inputs):
                self.gathered[self.position * self.inputs + channel] = x[channel][i]
            for channel in range(self.channels):
                push(&self.dry[channel], x[channel][i])
            for channel in range(self.outputs):
                push(&self.wet[channel], self.playing[self.position * self.outputs + channel])
                dry = tap(&self.dry[channel % self.channels], self.latency)
                wet = tap(&self.wet[channel], self.fade)
                y[channel][i] = dry if share == 1 else wet + share * (dry - wet)
            self.position += 1
        self.bypassed[0] = self.dryness.value

    cdef float next_dryness(self) noexcept nogil:
        if self.position == self.period:
            self.position, self.valid, self.arrived = 0, self.arrived, False
        if not self.valid:
            self.waiting = self.probation
        elif self.waiting:
            self.waiting -= 1
        aim(&self.dryness, self.waiting > 0, self.fade)
        return advance(&self.dryness)

    cdef void reset(self) noexcept nogil:
        clear_lines(self.dry, self.channels)
        clear_lines(self.wet, self.outputs)

    cdef bint submit(self) noexcept nogil:
        memcpy(self.asked, self.gathered, self.period * self.inputs * sizeof(float))
        memcpy(self.asked_values, self._values, self._count * sizeof(double))
        self.late = False
        return True

    cdef void learn(self) noexcept nogil:
        self.answered = False
        with gil:
            try:
                self.ask()
            except BaseException as error:
                raise_later(error)

    cdef int ask(self) except -1:
        numbers = {name: self.asked_values[<int>index] for name, index in self._indices.items()}
        result = self.job(to_array(self.asked, (self.period, self.inputs)), numbers)
        cdef int count = self.period * self.outputs
        if result is not None:
            result = np.ascontiguousarray(result, np.float32)
            memcpy(self.answer, floats_of(result, count), count * sizeof(float))
            self.answered = True
        return 0

    cdef void adopt(self) noexcept nogil:
        if self.answered and not self.late:
            self.playing, self.answer = self.answer, self.playing
            self.arrived = True

    cdef void miss(self) noexcept nogil:
        self.late = True


cdef void raise_later(error) noexcept:
    """In a render, Ctrl-C strikes inside the job. It cannot unwind the engine, so it waits."""
    Py_INCREF(error)
    Py_AddPendingCall(raise_now, <void*>error)


cdef int raise_now(void* error) noexcept:
    PyErr_SetObject(type(<object>error), <object>error)
    Py_DECREF(<object>error)
    return -1
