"""The filters, with the residual mask behind them on the same hop."""

from streamsep._native.dsp.line cimport clear_lines, new_lines
from streamsep._native.dsp.line_blocks cimport copy_recent, push_block
from streamsep._native.dsp.stft cimport Hops
from streamsep._native.ilrma.estimate cimport OWN_MICROPHONES, microphone_of


cdef class MaskedFilterBank(FilterBank):
    """It is given all `inputs`, and filters `mics` of them."""

    def __init__(
        self, double rate, int inputs, int mics, int sources, int images, int size, int lookahead,
        int hop, tuning, int reference,
    ):
        cdef bint own = reference == OWN_MICROPHONES
        part = 1 if own else 1.0 / sources
        super().__init__(rate, mics, sources, images, size, lookahead, hop, part, tuning)
        self.mask = ResidualMask(rate, sources, images, hop, tuning, own)
        self.unfiltered = new_lines(self.memory, inputs, lookahead + hop)
        self.leaving = self.memory.floats(hop)
        self.fade = self.faded = round(tuning["fade_ms"] * rate / 1000)
        self.hops = Hops(
            inputs, self.outputs, hop, self.memory.rows(inputs, hop), 0, self.mask.overlap
        )
        self.latency, self.reference = lookahead + self.mask.latency, reference

    cdef void use(self, const int* inputs) noexcept nogil:
        """In the callback: the input for each of the filters' microphones."""
        cdef int mic
        for mic in range(self.mics):
            self.filtered[mic] = self.hops.gathered[inputs[mic]]

    cdef void refer_to(self, int reference) noexcept nogil:
        """In the callback: fade from one microphone to another."""
        if reference != self.reference:
            self.last_reference, self.reference, self.faded = self.reference, reference, 0

    cdef void step(self) noexcept nogil:
        cdef int mic, channel, hop = self.hops.hop
        self.convolver.step(self.filtered, self.mask.incoming)
        for mic in range(self.hops.inputs):
            push_block(&self.unfiltered[mic], self.hops.gathered[mic], hop)
        for channel in range(self.outputs, self.mask.inputs):
            self.fetch_microphone(channel - self.outputs, self.mask.incoming[channel])
        self.faded = min(self.faded + hop, self.fade)
        self.mask.step()

    cdef void fetch_microphone(self, int channel, float* samples) noexcept nogil:
        """A hop of the microphone at which that output is heard, as late as the filters are."""
        cdef int i, hop = self.hops.hop, mic = microphone_of(self.reference, channel, self.images)
        cdef float left
        copy_recent(samples, &self.unfiltered[mic], hop, self.fit.lookahead)
        if self.faded < self.fade:
            mic = microphone_of(self.last_reference, channel, self.images)
            copy_recent(self.leaving, &self.unfiltered[mic], hop, self.fit.lookahead)
            for i in range(min(hop, self.fade - self.faded)):
                left = 1 - (self.faded + i) / <float>self.fade
                samples[i] += left * (self.leaving[i] - samples[i])

    cdef void reset(self) noexcept nogil:
        FilterBank.reset(self)
        clear_lines(self.unfiltered, self.hops.inputs)
        self.mask.reset()
