"""What surrounds every node in a plan: its output, bypass, the NaN guard and its learner."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from streamsep._native.dsp.line cimport new_lines, tap
from streamsep._native.dsp.line_blocks cimport push_block
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.ramp cimport Ramp, advance, aim
cimport streamsep._native.engine.system as system
from streamsep._native.engine.learner cimport Learner
from streamsep._native.engine.node cimport BLOCK, Node

cdef double RAMP_S = 0.010
cdef double PEAK_FALL_PER_S = 4.0  # 35 dB a second
cdef int32_t INFINITY_BITS = 0x7f800000


cdef class Bus:
    """One block of some channels, and their peak levels."""

    def __cinit__(self, int channels):
        self.channels, self.memory = channels, Memory()
        self.samples = self.memory.rows(channels, BLOCK)
        self.peak = self.memory.doubles(channels)

    @property
    def peaks(self):
        return [system.load_double(&self.peak[channel]) for channel in range(self.channels)]

    cdef bint measure(self, int frames, double rate) noexcept nogil:
        """Follow the peaks, and say whether every sample is finite."""
        cdef int channel, i
        cdef int32_t bits, top
        cdef float level
        cdef const float* samples
        cdef double fall = 1 - PEAK_FALL_PER_S * frames / rate
        for channel in range(self.channels):
            samples, top = self.samples[channel], 0
            # As integers, magnitudes sort as they do as floats, with infinity and NaN on top.
            for i in range(frames):
                memcpy(&bits, samples + i, sizeof(bits))
                top = max(top, bits & 0x7fffffff)
            if top >= INFINITY_BITS:
                return False
            memcpy(&level, &top, sizeof(level))
            system.store_double(&self.peak[channel], max(level, self.peak[channel] * fall))
        return True


cdef class Slot:
    """Bypassed, output k is input k modulo `dry_channels`, as late as the node would have been.
    The node keeps running meanwhile, so it is ready when it comes back."""

    def __cinit__(self, Node node not None, int dry_channels=0):
        self.node, self.output = node, Bus(node.outputs)
        self.learner = Learner(node) if node.period else None
        self.bypass = node.param("bypass")
        self.dry_channels = min(dry_channels or node.inputs, node.outputs)
        self.dry = new_lines(node.memory, self.dry_channels, node.latency + BLOCK)
        self.x = <const float**>node.memory.zeros(node.inputs * sizeof(float*))
        self.y = <float**>node.memory.zeros(node.outputs * sizeof(float*))

    @property
    def faults(self):
        """Blocks that were silenced because they were not finite."""
        return system.load_count(&self.failed)

    cdef void run(self, const float** x, int frames) noexcept nogil:
        if self.node._take_changes():
            self.node.update()
            aim(&self.dryness, self.bypass[0], self.node.ramp)
            self.node.ramp = <int>(RAMP_S * self.node.rate)
        self.process(x, frames)
        self.blend_dry(x, frames)
        if not self.output.measure(frames, self.node.rate):
            self.recover(frames)

    cdef void process(self, const float** x, int frames) noexcept nogil:
        """Cut the block wherever a job begins or falls due."""
        cdef int channel, count, done = 0
        if self.learner is None:
            self.node.process(x, self.output.samples, frames)
            return
        while done < frames:
            count = min(frames - done, self.learner.frames_to_event())
            for channel in range(self.node.inputs):
                self.x[channel] = x[channel] + done
            for channel in range(self.node.outputs):
                self.y[channel] = self.output.samples[channel] + done
            self.node.process(self.x, self.y, count)
            self.learner.advance(count)
            done += count

    cdef void recover(self, int frames) noexcept nogil:
        cdef int channel
        for channel in range(self.output.channels):
            memset(self.output.samples[channel], 0, frames * sizeof(float))
        self.node.reset()
        if self.learner is not None:
            self.learner.unwanted = True
        system.store_count(&self.failed, self.failed + 1)

    cdef void blend_dry(self, const float** x, int frames) noexcept nogil:
        cdef int channel, source, i, latency = self.node.latency
        cdef float dry, share
        cdef float* y
        cdef Ramp ramp = self.dryness
        for channel in range(self.dry_channels if latency else 0):
            push_block(&self.dry[channel], x[channel], frames)
        if ramp.value == 0 and ramp.left == 0:
            return
        for channel in range(self.output.channels):
            y, ramp = self.output.samples[channel], self.dryness
            source = channel % self.dry_channels
            for i in range(frames):
                dry = tap(&self.dry[source], latency + frames - 1 - i) if latency else x[source][i]
                share = advance(&ramp)
                y[i] = dry if share == 1 else y[i] + share * (dry - y[i])
        self.dryness = ramp
