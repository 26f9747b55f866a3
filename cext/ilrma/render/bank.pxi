"""Filters from each microphone to each output: fitted by the learner, applied by the callback."""

from libc.string cimport memset

from streamsep._native.dsp.convolver cimport Convolver
from streamsep._native.dsp.memory cimport Memory
from streamsep._native.dsp.stft cimport Hops, run_hops
from streamsep._native.ilrma.estimate cimport Estimate


cdef class FilterBank:
    """Output [source][image] is a source as heard at one of the first `images` microphones.

    Estimates come from frames of `size`. The filters reach half of that into the past and
    `lookahead` into the future, and are applied `hop` samples at a time. Where nothing is known, an
    output gets that `part` of its microphone.
    """

    def __init__(
        self, double rate, int mics, int sources, int images, int size, int lookahead, int hop,
        float part, tuning,
    ):
        cdef RenderTuning values = tuning
        cdef int taps = min(size, lookahead + size // 2), outputs = sources * images
        self.memory, self.latency = Memory(), lookahead + hop - 1
        self.mics, self.sources, self.images, self.outputs = mics, sources, images, outputs
        self.fit = Fit(mics, sources, images, size, taps, lookahead, values.spare_weight, part)
        self.filters = self.memory.rows(outputs, mics * self.fit.taps)
        fade = round(values.fade_ms * rate / 1000)
        self.convolver = Convolver(mics, outputs, self.fit.taps, hop, fade)
        self.hops = Hops(
            mics, outputs, hop, self.memory.rows(mics, hop), 0, self.memory.rows(outputs, hop)
        )
        self.pass_through()
        self.convolver.switch(False)

    cdef void refit(self, const Estimate* estimate, int steps) noexcept nogil:
        """Bring each output's filters nearer to their optimum, by so many steps."""
        cdef int output
        self.fit.pose(estimate)
        for output in range(self.outputs):
            self.fit.improve(estimate, output, self.filters[output], steps)
        self.publish()

    cdef void pass_through(self) noexcept nogil:
        """Filters that give every output its part of the microphone."""
        cdef int output
        for output in range(self.outputs):
            self.fit.pass_through(self.filters[output], output)
        self.publish()

    cdef void publish(self) noexcept nogil:
        cdef int output, mic, taps = self.fit.taps
        for output in range(self.outputs):
            for mic in range(self.mics):
                self.convolver.prepare(output, mic, self.filters[output] + mic * taps, taps)

    cdef void switch(self) noexcept nogil:
        """Fade to the filters that were published last."""
        self.convolver.switch(True)

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        run_hops(&self.hops, &self.filled, x, y, frames, step_bank, <void*>self)

    cdef void step(self) noexcept nogil:
        self.convolver.step(self.hops.gathered, self.hops.ready)

    cdef void reset(self) noexcept nogil:
        """Forget the signal, and keep the filters."""
        cdef int channel
        self.convolver.reset()
        for channel in range(self.hops.inputs):
            memset(self.hops.gathered[channel], 0, self.hops.hop * sizeof(float))
        for channel in range(self.outputs):
            memset(self.hops.ready[channel], 0, self.hops.hop * sizeof(float))


cdef void step_bank(void* bank) noexcept nogil:
    (<FilterBank>bank).step()
