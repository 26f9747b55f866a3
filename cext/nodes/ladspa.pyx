from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport floats_of
from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport BLOCK, Node

FRAMES = BLOCK

cdef double RESTART_S = 0.25


cdef enum:
    GLIDE_FRAMES = 8  # a plugin reads its controls once a run, so runs are short while they move


ctypedef void (*Run)(void* handle, unsigned long frames) noexcept nogil
ctypedef void (*Switch)(void* handle) noexcept nogil

ctypedef struct Control:
    const double* wanted
    bint glides
    Ramp ramp


cdef class Ladspa(Node):
    """Runs the copies in a Rack. Restarting one may allocate, so that is the learner's job."""

    cdef object rack
    cdef Run run
    cdef Switch activate, deactivate
    cdef void** handles
    cdef int copies, fed, control_count, meter_count
    cdef Control* controls
    cdef float* values
    cdef float* readings
    cdef float** shown
    cdef float* x
    cdef float* y
    cdef int held  # frames until the controls take their next step
    cdef bint broken

    def __init__(self, setup, rack, controls, meters, int latency):
        super().__init__(setup)
        self.rack, self.latency, self.copies = rack, latency, len(rack.handles)
        self.fed, self.outputs = rack.inputs.size // FRAMES, rack.outputs.size // FRAMES
        self.control_count, self.meter_count = len(controls), len(meters)
        self.period = round(RESTART_S * self.rate)
        self.delay = self.period // 4
        self.run = <Run><size_t>rack.address("run")
        self.activate = <Switch><size_t>rack.address("activate")
        self.deactivate = <Switch><size_t>rack.address("deactivate")
        self.x = floats_of(rack.inputs, self.fed * BLOCK)
        self.y = floats_of(rack.outputs, self.outputs * BLOCK)
        self.values = floats_of(rack.controls, self.control_count)
        self.readings = floats_of(rack.readings, self.copies * self.meter_count)
        self.handles = <void**>self.memory.zeros(self.copies * sizeof(void*))
        self.controls = <Control*>self.memory.zeros(self.control_count * sizeof(Control))
        self.shown = <float**>self.memory.zeros(self.meter_count * sizeof(float*))
        cdef int k
        for k, handle in enumerate(rack.handles):
            self.handles[k] = <void*><size_t>handle
        for k, param in enumerate(controls):
            self.controls[k].wanted = self.param(param.name)
            self.controls[k].glides = param.kind == "number"
        for k, name in enumerate(meters):
            self.shown[k] = self.meter(name, self.copies)

    cdef void update(self) noexcept nogil:
        cdef int k, steps = self.ramp // GLIDE_FRAMES
        for k in range(self.control_count):
            aim(&self.controls[k].ramp, self.controls[k].wanted[0], steps * self.controls[k].glides)

    cdef void step_controls(self) noexcept nogil:
        cdef int k
        for k in range(self.control_count):
            if self.controls[k].ramp.left:
                self.held = GLIDE_FRAMES
            self.values[k] = advance(&self.controls[k].ramp)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int channel, count, done = 0
        if self.broken:
            for channel in range(self.outputs):
                memset(y[channel], 0, frames * sizeof(float))
            return
        while done < frames:
            if not self.held:
                self.step_controls()
            count = min(frames - done, self.held) if self.held else frames - done
            self.held = max(0, self.held - count)
            self.run_copies(x, y, done, count)
            done += count
        self.show_readings()

    cdef void run_copies(self, const float** x, float** y, int start, int frames) noexcept nogil:
        cdef int k
        for k in range(self.fed):
            memcpy(self.x + k * BLOCK, x[k] + start, frames * sizeof(float))
        for k in range(self.copies):
            self.run(self.handles[k], frames)
        for k in range(self.outputs):
            memcpy(y[k] + start, self.y + k * BLOCK, frames * sizeof(float))

    cdef void show_readings(self) noexcept nogil:
        cdef int copy, k
        for copy in range(self.copies):
            for k in range(self.meter_count):
                self.shown[k][copy] = self.readings[copy * self.meter_count + k]

    cdef void reset(self) noexcept nogil:
        self.broken = True

    cdef bint submit(self) noexcept nogil:
        return self.broken

    cdef void learn(self) noexcept nogil:
        cdef int k
        for k in range(self.copies):
            if self.deactivate != NULL:
                self.deactivate(self.handles[k])
            if self.activate != NULL:
                self.activate(self.handles[k])

    cdef void adopt(self) noexcept nogil:
        self.broken = False
