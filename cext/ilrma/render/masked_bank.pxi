"""The filters, with the residual mask behind them on the same hop."""

from streamsep._native.dsp.line cimport clear_lines, new_lines
from streamsep._native.dsp.line_blocks cimport copy_recent, push_block


cdef class MaskedFilterBank(FilterBank):
    def __init__(
        self, double rate, int mics, int sources, int images, int size, int lookahead, int hop,
        tuning,
    ):
        super().__init__(rate, mics, sources, images, size, lookahead, hop, tuning)
        self.mask = ResidualMask(rate, sources, images, hop, tuning)
        self.unfiltered = new_lines(self.memory, images, lookahead + hop)
        self.hops.ready, self.latency = self.mask.overlap, lookahead + self.mask.latency

    cdef void step(self) noexcept nogil:
        cdef int mic, hop = self.hops.hop
        cdef float** microphones = self.mask.incoming + self.outputs
        self.convolver.step(self.hops.gathered, self.mask.incoming)
        for mic in range(self.images):
            push_block(&self.unfiltered[mic], self.hops.gathered[mic], hop)
            copy_recent(microphones[mic], &self.unfiltered[mic], hop, self.fit.lookahead)
        self.mask.step()

    cdef void reset(self) noexcept nogil:
        FilterBank.reset(self)
        clear_lines(self.unfiltered, self.images)
        self.mask.reset()
