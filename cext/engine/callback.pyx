"""The functions that PortAudio calls. They take no GIL, lock or memory."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from streamsep._native.dsp.memory cimport Memory
cimport streamsep._native.engine.system as system
from streamsep._native.engine.bridge cimport Bridge
from streamsep._native.engine.engine cimport Engine
from streamsep._native.engine.feed cimport Feed
from streamsep._native.engine.node cimport BLOCK
from streamsep._native.engine.ring cimport Ring


cdef enum:
    CONTINUE = 0  # paContinue
    XRUN_FLAGS = 0xF  # underflow and overflow, of input and of output


cdef double START_S = 0.25  # devices raise those flags while they start
cdef double PEAK_FALL_PER_S = 0.3


cdef int entry(
    const void* input, void* output, unsigned long frames, const void* times, unsigned long flags,
    void* callback
) noexcept nogil:
    """A PaStreamCallback for interleaved float32."""
    (<Callback>callback).call(<const float*>input, <float*>output, <int>frames, flags)
    return CONTINUE


cdef class Callback:
    """picks: the device's input channels to use, counted from 0. The stream is opened with
    `inputs` and `outputs` channels."""

    cdef readonly int inputs, outputs
    cdef Memory memory
    cdef double rate, busy, peak
    cdef int channels, retired, latest
    cdef int* picks
    cdef float* x  # BLOCK by channels
    cdef int64_t clock, missed

    def __init__(self, double rate, int channels, picks):
        self.rate, self.channels, self.inputs = rate, channels, max(picks, default=-1) + 1
        self.memory = Memory()
        self.picks, self.x = self.memory.ints(len(picks)), self.memory.floats(BLOCK * channels)
        for position, pick in enumerate(picks):
            self.picks[<int>position] = pick

    @property
    def addresses(self):
        """Of the function and of its user data."""
        return <size_t>entry, <size_t><void*>self

    @property
    def frames(self):
        return system.load_count(&self.clock)

    @property
    def period(self):
        """Of the latest call, in seconds."""
        return system.load_acquire(&self.latest) / self.rate

    @property
    def xruns(self):
        return system.load_count(&self.missed)

    @property
    def seconds(self):
        """Time spent in calls."""
        return system.load_double(&self.busy)

    @property
    def peak_load(self):
        """The largest share of its period that a recent call took."""
        return system.load_double(&self.peak)

    def retire(self):
        """Give silence from now on. A stream that could not be closed may yet wake up."""
        system.store_release(&self.retired, True)

    cdef void call(
        self, const float* input, float* output, int frames, unsigned long flags
    ) noexcept nogil:
        if system.load_acquire(&self.retired) or frames == 0:
            if output != NULL:
                memset(output, 0, frames * self.outputs * sizeof(float))
            return
        cdef double began = system.wall_seconds(), period = frames / self.rate
        self.serve(input, output, frames, began)
        cdef double took = system.wall_seconds() - began
        system.store_double(&self.busy, self.busy + took)
        system.store_double(
            &self.peak, max(took / period, self.peak * (1 - PEAK_FALL_PER_S * period))
        )
        if flags & XRUN_FLAGS and self.clock > START_S * self.rate:
            system.store_count(&self.missed, self.missed + 1)
        system.store_release(&self.latest, frames)
        system.store_count(&self.clock, self.clock + frames)

    cdef void serve(self, const float* input, float* output, int frames, double now) noexcept nogil:
        pass

    cdef void pick(self, const float* input, int frames) noexcept nogil:
        cdef int channel, i
        for i in range(frames):
            for channel in range(self.channels):
                self.x[i * self.channels + channel] = input[i * self.inputs + self.picks[channel]]


cdef class Capture(Callback):
    """For an input device with a clock of its own."""

    cdef Bridge bridge

    def __init__(self, Bridge bridge not None, picks):
        if len(picks) != bridge.ring.channels:
            raise ValueError("the picks do not match the bridge")
        super().__init__(bridge.source_rate, len(picks), picks)
        self.bridge = bridge

    cdef void serve(self, const float* input, float* output, int frames, double now) noexcept nogil:
        cdef int count, done = 0
        while done < frames:
            count = min(frames - done, <int>BLOCK)
            self.pick(input + done * self.inputs, count)
            done += count
            self.bridge.deliver(self.x, count, now - (frames - done) / self.rate)


cdef class Playback(Callback):
    """Runs the engine on the stream's own input, or else on a feed.

    The device gets the engine's last `outputs` channels. The tap gets the others, then the input.
    """

    cdef Engine engine
    cdef Feed feed
    cdef Ring tap
    cdef float* y  # BLOCK by the engine's outputs
    cdef float* tapped

    def __init__(self, Engine engine not None, int outputs, Ring tap not None, picks, Feed feed):
        cdef int channels = len(picks) if feed is None else feed.ring.channels
        if channels != engine.input.channels or tap.channels != engine.outputs - outputs + channels:
            raise ValueError("the input or the tap does not match the engine")
        super().__init__(engine.rate, channels, picks)
        self.engine, self.outputs, self.tap, self.feed = engine, outputs, tap, feed
        self.y = self.memory.floats(BLOCK * engine.outputs)
        self.tapped = self.memory.floats(BLOCK * tap.channels)

    cdef void serve(self, const float* input, float* output, int frames, double now) noexcept nogil:
        cdef int count, done = 0
        if self.feed is not None:
            self.feed.begin(frames, now)
        while done < frames:
            count = min(frames - done, <int>BLOCK)
            if self.feed is None:
                self.pick(input + done * self.inputs, count)
            else:
                self.feed.pull(self.x, count)
            self.engine.run(self.x, self.y, count)
            self.hand_out(output + done * self.outputs, count)
            done += count

    cdef void hand_out(self, float* output, int frames) noexcept nogil:
        cdef int i, kept = self.engine.outputs - self.outputs
        cdef const float* y
        cdef float* tapped
        for i in range(frames):
            y, tapped = self.y + i * self.engine.outputs, self.tapped + i * self.tap.channels
            memcpy(output + i * self.outputs, y + kept, self.outputs * sizeof(float))
            memcpy(tapped, y, kept * sizeof(float))
            memcpy(tapped + kept, self.x + i * self.channels, self.channels * sizeof(float))
        self.tap.put(self.tapped, frames)
