"""The functions that a stream calls. They take no GIL, lock or memory."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from streamsep._native.dsp.memory cimport Memory
cimport streamsep._native.engine.system as system
from streamsep._native.engine.bridge cimport Bridge
from streamsep._native.engine.engine cimport Engine
from streamsep._native.engine.feed cimport Feed, Source
from streamsep._native.engine.node cimport BLOCK
from streamsep._native.engine.ring cimport Ring


cdef enum:
    CONTINUE = 0  # paContinue
    XRUN_FLAGS = 0xF  # underflow and overflow, of input and of output


cdef double START_S = 0.25  # devices raise those flags while they start
cdef double PEAK_FALL_PER_S = 0.3
cdef double LONGEST_RUN_S = 0.05


cdef int entry(
    const void* input, void* output, unsigned long frames, const void* times, unsigned long flags,
    void* callback
) noexcept nogil:
    """A PaStreamCallback for interleaved float32."""
    (<Callback>callback).call(<const float*>input, <float*>output, <int>frames, flags)
    return CONTINUE


cdef inline void copy_channel(
    float* y, int y_channels, const float* x, int x_channels, int frames
) noexcept nogil:
    """Between interleaved blocks."""
    cdef int i
    for i in range(frames):
        y[i * y_channels] = x[i * x_channels]


cdef class Callback:
    """picks: the device's input channels to use, counted from 0. The stream is opened with
    `inputs` and `outputs` channels."""

    cdef readonly int inputs, outputs
    cdef Memory memory
    cdef double rate, busy, peak
    cdef double ended, unbroken  # when the last call ended; the time worked since the last pause
    cdef int channels, retired, latest, caller, limited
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
    def thread(self):
        """The system's number of the thread that calls, or 0 before the first call."""
        return system.load_acquire(&self.caller)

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

    def wire_inputs(self, order):
        """Before the first call: the stream has all the device's inputs, the k-th at order[k]."""
        cdef int channel
        for channel in range(self.channels):
            self.picks[channel] = order[self.picks[channel]]
        self.inputs = len(order)

    def heed_time_limit(self):
        """The calling thread has its priority from rtkit."""
        system.store_release(&self.limited, True)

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
        if self.clock == 0:
            system.store_release(&self.caller, system.thread_number())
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
        if system.load_acquire(&self.limited):
            self.survive_overload(began, took, period)

    cdef void survive_overload(self, double began, double took, double period) noexcept nogil:
        """On rtkit's terms, the process is killed once a real-time thread has run for 0.2 s without
        sleeping. Only a callback that has long missed its time comes to this."""
        self.unbroken = took + (self.unbroken if began - self.ended < period / 4 else 0)
        self.ended = began + took
        if self.unbroken > LONGEST_RUN_S:
            self.unbroken = 0
            system.sleep_briefly()

    cdef void serve(self, const float* input, float* output, int frames, double now) noexcept nogil:
        pass

    cdef void pick(self, const float* input, int frames) noexcept nogil:
        cdef int k
        for k in range(self.channels):
            copy_channel(self.x + k, self.channels, input + self.picks[k], self.inputs, frames)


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

    The device gets the engine's last `speakers` channels. The tap gets the others, then the input.
    With a feed, the device may have a `rate` other than the engine's.
    """

    cdef Engine engine
    cdef Source feed
    cdef Feed converter  # from the engine's rate to the device's, if they differ
    cdef Ring tap
    cdef int speakers
    cdef int* places  # of the speakers, among the stream's outputs
    cdef float* y  # BLOCK by the engine's outputs
    cdef float* heard  # BLOCK by speakers
    cdef float* tapped

    def __init__(
        self, Engine engine not None, int speakers, Ring tap not None, picks, Source feed,
        double rate=0
    ):
        cdef int channels = len(picks) if feed is None else feed.channels
        cdef int kept = engine.outputs - speakers
        if channels != engine.input.channels or tap.channels != kept + channels:
            raise ValueError("the input or the tap does not match the engine")
        super().__init__(rate or engine.rate, channels, picks)
        if self.rate != engine.rate:
            if feed is None:
                raise ValueError("a stream's own input must have the engine's rate")
            self.converter = Feed(speakers, engine.rate, self.rate)
        self.engine, self.speakers, self.tap, self.feed = engine, speakers, tap, feed
        self.y = self.memory.floats(BLOCK * engine.outputs)
        self.heard = self.memory.floats(BLOCK * speakers)
        self.tapped = self.memory.floats(BLOCK * tap.channels)
        self.places = self.memory.ints(speakers)
        self.wire_outputs(range(speakers))

    def wire_outputs(self, order):
        """As wire_inputs(). Those beyond the speakers are silent."""
        cdef int speaker
        for speaker in range(self.speakers):
            self.places[speaker] = order[speaker]
        self.outputs = len(order)

    cdef void serve(self, const float* input, float* output, int frames, double now) noexcept nogil:
        cdef int count, done = 0
        if self.feed is not None:
            self.feed.begin(frames if self.converter is None else self.lacking(frames), now)
        while done < frames:
            count = min(frames - done, <int>BLOCK)
            if self.converter is not None:
                self.convert(count)
            else:
                if self.feed is None:
                    self.pick(input + done * self.inputs, count)
                self.run(count)
            self.place(output + done * self.outputs, count)
            done += count

    cdef int lacking(self, int frames) noexcept nogil:
        """The engine's frames that the converter lacks, to give this many of the device's."""
        return max(0, self.converter.needed(frames) - self.converter.at_hand())

    cdef void convert(self, int frames) noexcept nogil:
        cdef int count
        while self.lacking(frames):
            count = min(self.lacking(frames), <int>BLOCK)
            self.run(count)
            self.converter.ring.put(self.heard, count)
        self.converter.resample(self.heard, frames)

    cdef void run(self, int frames) noexcept nogil:
        """From `x` or the feed, to `heard` and the tap."""
        cdef int k, outputs = self.engine.outputs, kept = outputs - self.speakers
        if self.feed is not None:
            self.feed.pull(self.x, frames)
        self.engine.run(self.x, self.y, frames)
        for k in range(self.speakers):
            copy_channel(self.heard + k, self.speakers, self.y + kept + k, outputs, frames)
        for k in range(kept):
            copy_channel(self.tapped + k, self.tap.channels, self.y + k, outputs, frames)
        for k in range(self.channels):
            copy_channel(
                self.tapped + kept + k, self.tap.channels, self.x + k, self.channels, frames
            )
        self.tap.put(self.tapped, frames)

    cdef void place(self, float* output, int frames) noexcept nogil:
        cdef int k
        memset(output, 0, frames * self.outputs * sizeof(float))
        for k in range(self.speakers):
            copy_channel(
                output + self.places[k], self.outputs, self.heard + k, self.speakers, frames
            )
