"""An STFT that leaves its owner some callbacks between a frame's analysis and its synthesis."""

from streamsep._native.dsp.stft cimport Hops, Stft, Transform, run_hops


def slack_within(int latency, int hop):
    """The samples of a latency that are set aside to work in. The synthesis window gets the rest,
    and so loses only what the analysis window had all but faded out."""
    return min(latency // 8, hop // 2)


cdef class SlackStft(Stft):
    """The transform only begins the work: y is read `slack` samples later. So the owner ends its
    blocks where `filled` reaches that, and where it reaches the hop, as PacedNode does."""

    cdef readonly int slack
    cdef int given  # samples since the last synthesis
    cdef Transform transform
    cdef void* owner

    def __init__(self, int inputs, int outputs, analysis, int hop, synthesis, int slack):
        super().__init__(inputs, outputs, analysis, hop, synthesis)
        if not 0 <= slack < hop:
            raise ValueError("the slack must be shorter than the hop")
        self.slack, self.given = slack, (hop - slack) % hop
        self.latency += slack

    cdef void run(
        self, const float** x, float** y, int frames, Transform transform, void* owner
    ) noexcept nogil:
        cdef Hops taking = Hops(self.inputs, 0, self.hop, self.heard, self.window - self.hop, NULL)
        cdef Hops giving = Hops(0, self.outputs, self.hop, NULL, 0, self.overlap)
        self.transform, self.owner = transform, owner
        run_hops(&taking, &self.filled, x, y, frames, begin, <void*>self)
        run_hops(&giving, &self.given, x, y, frames, finish, <void*>self)


cdef void begin(void* stft) noexcept nogil:
    cdef int channel
    for channel in range((<SlackStft>stft).inputs):
        (<SlackStft>stft).analyse(channel)
    (<SlackStft>stft).transform((<SlackStft>stft).owner)


cdef void finish(void* stft) noexcept nogil:
    cdef int channel
    for channel in range((<SlackStft>stft).outputs):
        (<SlackStft>stft).synthesise(channel)
