"""Runs copies of a LADSPA or LV2 plugin as one node."""

from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory, floats_of
from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport BLOCK, Node

FRAMES = BLOCK

cdef double RESTART_S = 0.25
cdef double WORK_S = 0.05


cdef enum:
    GLIDE_FRAMES = 8  # a plugin reads its controls once a run, so runs are short while they move
    SETTLING_RUNS = 64


ctypedef void (*Run)(void* handle, unsigned long frames) noexcept nogil

ctypedef struct Control:
    const double* wanted
    const float* levels  # the port's value for each position of a switch, trigger or choice
    bint glides, is_trigger, fires
    double firings
    Ramp ramp


cdef class Instance:
    """One copy of a plugin, from the addresses of its state and its functions. This is all that
    LADSPA needs; lv2.pyx builds on it."""

    def __init__(self):
        self.memory = Memory()

    def bind(self, size_t handle, size_t run, size_t activate, size_t deactivate):
        self.handle, self.run_function = <void*>handle, <void*>run
        self.activate, self.deactivate = <Switch>activate, <Switch>deactivate

    def settle(self, int frames):
        """Run on silence until it has no job left, such as a file to load."""
        with nogil:
            for _ in range(<int>SETTLING_RUNS):
                self.run(frames)
                if not self.submit():
                    break
                self.work()
                self.adopt()

    cdef void run(self, int frames) noexcept nogil:
        (<Run>self.run_function)(self.handle, frames)

    cdef void restart(self) noexcept nogil:
        if self.deactivate != NULL:
            self.deactivate(self.handle)
        if self.activate != NULL:
            self.activate(self.handle)

    cdef bint submit(self) noexcept nogil:
        return False

    cdef void work(self) noexcept nogil:
        pass

    cdef void adopt(self) noexcept nogil:
        pass


cdef class RackNode(Node):
    """Restarting a copy may allocate, so that is the learner's job, like the copies' own.

    If the rack has a fixed `block`, process() must be given just that, which may exceed BLOCK.
    """

    cdef object rack
    cdef void** instances
    cdef int copies, fed, control_count, meter_count
    cdef int capacity  # frames in an audio buffer
    cdef int stride  # frames between two steps of the controls
    cdef Control* controls
    cdef float* values
    cdef float* readings
    cdef float** shown
    cdef int* sources  # for each input buffer, its channel, or -1 for silence
    cdef float* x
    cdef float* y
    cdef int held  # frames until the controls take their next step
    cdef bint broken, restarting

    def __init__(self, setup, rack, sources, int latency):
        super().__init__(setup)
        self.rack, self.latency, self.copies = rack, latency, len(rack.instances)
        self.capacity, self.stride = rack.frames, rack.block or GLIDE_FRAMES
        self.fed, self.outputs = len(sources), rack.outputs.size // rack.frames
        self.control_count, self.meter_count = len(rack.controls), len(rack.plugin.meters)
        self.set_job_times(rack.block or 1, rack.instances[0].has_worker)
        self.x = floats_of(rack.inputs, self.fed * self.capacity)
        self.y = floats_of(rack.outputs, self.outputs * self.capacity)
        self.values = floats_of(rack.values, self.control_count)
        self.readings = floats_of(rack.readings, self.copies * self.meter_count)
        self.instances = <void**>self.memory.zeros(self.copies * sizeof(void*))
        self.controls = <Control*>self.memory.zeros(self.control_count * sizeof(Control))
        self.shown = <float**>self.memory.zeros(self.meter_count * sizeof(float*))
        self.sources = self.memory.ints(self.fed)
        cdef int k
        for k, instance in enumerate(rack.instances):
            self.instances[k] = <void*>instance
        for k, source in enumerate(sources):
            self.sources[k] = source
        for k, control in enumerate(rack.controls):
            self.controls[k].wanted = self.param(control.name)
            self.controls[k].glides = control.glides
            self.controls[k].is_trigger = control.kind == "trigger"
            if control.levels:
                self.controls[k].levels = self.memory.copy(control.levels)
        for k, name in enumerate(rack.plugin.meters):
            self.shown[k] = self.meter(name, self.copies)

    cdef void set_job_times(self, int block, bint has_worker):
        """In whole blocks, since a run is cut wherever a job begins or falls due."""
        cdef int blocks = max(1, round((WORK_S if has_worker else RESTART_S) * self.rate / block))
        self.period = block * blocks
        self.delay = self.period if has_worker else block * max(1, blocks // 4)

    cdef void update(self) noexcept nogil:
        cdef int k, steps = self.ramp // self.stride
        cdef Control* control
        for k in range(self.control_count):
            control = &self.controls[k]
            if control.is_trigger:
                control.fires |= control.wanted[0] != control.firings
                control.firings = control.wanted[0]
            elif control.levels != NULL:
                aim(&control.ramp, control.levels[<int>control.wanted[0]], 0)
            else:
                aim(&control.ramp, control.wanted[0], steps * control.glides)

    cdef void step_controls(self) noexcept nogil:
        cdef int k
        cdef Control* control
        for k in range(self.control_count):
            control = &self.controls[k]
            if control.ramp.left:
                self.held = self.stride
            self.values[k] = advance(&control.ramp)

    cdef void set_triggers(self) noexcept nogil:
        """One that fires is up for a single run."""
        cdef int k
        cdef Control* control
        for k in range(self.control_count):
            control = &self.controls[k]
            if control.is_trigger:
                self.values[k], control.fires = control.levels[control.fires], False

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
            self.set_triggers()
            self.run_copies(x, y, done, count)
            done += count
        self.show_readings()

    cdef void run_copies(self, const float** x, float** y, int start, int frames) noexcept nogil:
        cdef int k
        cdef size_t size = frames * sizeof(float)
        for k in range(self.fed):
            if self.sources[k] >= 0:
                memcpy(self.x + k * self.capacity, x[self.sources[k]] + start, size)
        for k in range(self.copies):
            (<Instance>self.instances[k]).run(frames)
        for k in range(self.outputs):
            memcpy(y[k] + start, self.y + k * self.capacity, size)

    cdef void show_readings(self) noexcept nogil:
        cdef int copy, k
        for copy in range(self.copies):
            for k in range(self.meter_count):
                self.shown[k][copy] = self.readings[copy * self.meter_count + k]

    cdef void reset(self) noexcept nogil:
        self.broken = True

    cdef bint submit(self) noexcept nogil:
        cdef int k
        cdef bint asked = False
        for k in range(self.copies):
            asked |= (<Instance>self.instances[k]).submit()
        self.restarting = self.broken
        return asked or self.restarting

    cdef void learn(self) noexcept nogil:
        cdef int k
        for k in range(self.copies):
            (<Instance>self.instances[k]).work()
            if self.restarting:
                (<Instance>self.instances[k]).restart()

    cdef void adopt(self) noexcept nogil:
        cdef int k
        for k in range(self.copies):
            (<Instance>self.instances[k]).adopt()
        if self.restarting:
            self.broken = False
