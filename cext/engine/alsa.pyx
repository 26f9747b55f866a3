"""Calls a stream callback for one side of an ALSA device, as PortAudio does for other devices."""

from streamsep._native.dsp.memory cimport Memory
cimport streamsep._native.engine.system as system

ctypedef int (*Call)(
    const void* input, void* output, unsigned long frames, const void* times, unsigned long flags,
    void* callback
) noexcept nogil
ctypedef int (*Start)(void* pcm) noexcept nogil
ctypedef int (*Wait)(void* pcm, int milliseconds) noexcept nogil
ctypedef long (*Transfer)(void* pcm, void* samples, unsigned long frames) noexcept nogil
ctypedef int (*Recover)(void* pcm, int error, int silent) noexcept nogil


cdef enum:
    WAIT_MS = 100  # between two looks at `stopping`
    XRUN = 0x4  # paOutputUnderflow


cdef class Loop:
    """The arguments after `period` are addresses: of the device, and of snd_pcm_start and so on.
    `transfer` is snd_pcm_readi or snd_pcm_writei."""

    cdef object callback  # keeps alive what `data` points to
    cdef Memory memory
    cdef Call call
    cdef void* data
    cdef void* pcm
    cdef Start start
    cdef Wait wait
    cdef Transfer transfer
    cdef Recover recover
    cdef int period, recording, stopping
    cdef unsigned long flags
    cdef float* samples

    def __init__(
        self, callback, int period, size_t pcm, size_t start, size_t wait, size_t transfer,
        size_t recover
    ):
        cdef size_t function, data
        function, data = callback.addresses
        self.callback, self.call, self.data = callback, <Call>function, <void*>data
        self.pcm, self.start, self.wait = <void*>pcm, <Start>start, <Wait>wait
        self.transfer, self.recover = <Transfer>transfer, <Recover>recover
        self.period, self.recording, self.memory = period, callback.inputs > 0, Memory()
        self.samples = self.memory.floats(period * (callback.inputs or callback.outputs))

    def run(self):
        """Until stop(), or until the device fails."""
        with nogil:
            self.serve()

    def stop(self):
        system.store_release(&self.stopping, True)

    cdef void serve(self) noexcept nogil:
        cdef long outcome = self.start(self.pcm) if self.recording else 0
        while outcome >= 0 and not system.load_acquire(&self.stopping):
            outcome = self.wait(self.pcm, WAIT_MS)
            if outcome > 0:
                outcome = self.pass_period()
            if outcome < 0:
                self.flags, outcome = XRUN, self.recover(self.pcm, <int>outcome, True)
                if outcome == 0 and self.recording:
                    self.start(self.pcm)

    cdef long pass_period(self) noexcept nogil:
        cdef long frames
        if self.recording:
            frames = self.transfer(self.pcm, self.samples, self.period)
            self.call(self.samples, NULL, max(frames, 0), NULL, self.flags, self.data)
        else:
            self.call(NULL, self.samples, self.period, NULL, self.flags, self.data)
            frames = self.transfer(self.pcm, self.samples, self.period)
        self.flags = 0
        return frames
