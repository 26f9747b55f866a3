"""Runs a compiled graph on interleaved audio, for a sound card, a file or a caller alike."""

from libc.math cimport fabsf
from libc.stdint cimport int64_t, uint64_t

from streamsep._native.dsp.memory cimport Memory, floats_of
cimport streamsep._native.engine.system as system
from streamsep._native.engine.node cimport BLOCK
from streamsep._native.engine.slot cimport Bus, Slot

import numpy as np

# Beyond this a sample is damage rather than sound, and its square would soon overflow.
cdef float LARGEST_SAMPLE = 65536


cdef class Plan:
    """Slots in running order. A channel is named by (bus, index).

    steps: each slot with the channels it reads. outputs: the channels that leave the engine.
    The state lives in the slots, so plans can share them.
    """

    def __cinit__(self, steps, outputs):
        self.memory, self.parts = Memory(), (tuple(steps), tuple(outputs))
        self.steps, self.outputs = len(steps), len(outputs)
        self.slots = <void**>self.memory.zeros(self.steps * sizeof(void*))
        self.sources = <const float***>self.memory.zeros(self.steps * sizeof(void*))
        cdef Slot slot
        for step, (slot, channels) in enumerate(steps):
            if len(channels) != slot.node.inputs:
                raise ValueError(f"{len(channels)} channels wired to {slot.node.inputs} inputs")
            self.slots[<int>step], self.sources[<int>step] = <void*>slot, self.wire(channels)
        self.results = self.wire(outputs)

    cdef const float** wire(self, channels) except NULL:
        cdef const float** table = <const float**>self.memory.zeros(len(channels) * sizeof(float*))
        cdef Bus bus
        cdef int position, index
        for position, (bus, index) in enumerate(channels):
            if not 0 <= index < bus.channels:
                raise ValueError(f"no channel {index} on a bus of {bus.channels}")
            table[position] = bus.samples[index]
        return table

    cdef void run(self, int frames) noexcept nogil:
        cdef int step
        for step in range(self.steps):
            (<Slot>self.slots[step]).run(self.sources[step], frames)


cdef class Engine:
    def __cinit__(self, double rate, Bus input not None, Plan plan not None):
        self.rate, self.input, self.outputs, self.plans = rate, input, plan.outputs, [plan]
        self.wanted = self.running = <void*>plan

    def install(self, Plan plan not None):
        """Run `plan` from the next call on."""
        if plan.outputs != self.outputs:
            raise ValueError(f"the plan has {plan.outputs} outputs, the engine {self.outputs}")
        self.plans.append(plan)
        system.store_pointer(&self.wanted, <void*>plan)
        self.settle()

    def settle(self):
        """Free the plans that the callback has left, and say whether it runs the newest."""
        cdef void* running = system.load_pointer(&self.running)
        while <void*>self.plans[0] != running:
            del self.plans[0]
        return len(self.plans) == 1

    @property
    def frames(self):
        return system.load_count(&self.clock)

    @property
    def bad_samples(self):
        """Input samples that were not finite, or absurdly large, and were replaced by zero."""
        return system.load_count(&self.replaced)

    def process(self, block):
        """Frames by channels of contiguous float32, in and out."""
        cdef Py_ssize_t frames = len(block)
        result = np.empty((frames, self.outputs), np.float32)
        cdef const float* x = floats_of(block, frames * self.input.channels)
        cdef float* y = floats_of(result, frames * self.outputs)
        with nogil:
            self.run(x, y, frames)
        return result

    def time(self, block):
        """Process a block; return the seconds it took on this thread's CPU clock."""
        cdef Py_ssize_t frames = len(block)
        result = np.zeros((frames, self.outputs), np.float32)
        cdef const float* x = floats_of(block, frames * self.input.channels)
        cdef float* y = floats_of(result, frames * self.outputs)
        cdef double began = system.thread_seconds()
        self.run(x, y, frames)
        return system.thread_seconds() - began

    cdef void run(self, const float* x, float* y, Py_ssize_t frames) noexcept nogil:
        cdef uint64_t mode = system.flush_denormals()
        cdef void* plan = system.load_pointer(&self.wanted)
        cdef int channel, count, i
        cdef const float* result
        system.store_pointer(&self.running, plan)
        while frames > 0:
            count = <int>min(frames, <Py_ssize_t>BLOCK)
            self.take_input(x, count)
            (<Plan>plan).run(count)
            for channel in range(self.outputs):
                result = (<Plan>plan).results[channel]
                for i in range(count):
                    y[i * self.outputs + channel] = result[i]
            x += count * self.input.channels
            y += count * self.outputs
            frames -= count
            system.store_count(&self.clock, self.clock + count)
        system.restore_denormals(mode)

    cdef void take_input(self, const float* x, int frames) noexcept nogil:
        cdef int channel, i, channels = self.input.channels
        cdef int64_t replaced = self.replaced
        cdef float* samples
        for channel in range(channels):
            samples = self.input.samples[channel]
            for i in range(frames):
                samples[i] = x[i * channels + channel]
                if not fabsf(samples[i]) <= LARGEST_SAMPLE:
                    samples[i] = 0
                    replaced += 1
        system.store_count(&self.replaced, replaced)
        self.input.measure(frames, self.rate)
