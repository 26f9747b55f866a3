"""Calls a stream callback for libpulse, as PortAudio does for other devices."""

from libc.stdint cimport int64_t

from streamsep._native.dsp.memory cimport Memory

ctypedef int (*Call)(
    const void* input, void* output, unsigned long frames, const void* times, unsigned long flags,
    void* callback
) noexcept nogil
ctypedef int (*Peek)(void* stream, const void** data, size_t* size) noexcept nogil
ctypedef int (*Drop)(void* stream) noexcept nogil
ctypedef size_t (*WritableSize)(void* stream) noexcept nogil
ctypedef int (*Write)(
    void* stream, const void* data, size_t size, void* free, int64_t offset, int seek
) noexcept nogil


cdef enum:
    MOST_FRAMES = 8192  # in one call
    XRUN = 0x4  # paOutputUnderflow


cdef double BACKLOG_S = 0.25  # longer than any burst of input


cdef void on_readable(void* stream, size_t size, void* pump) noexcept nogil:
    (<Pump>pump).read(stream)


cdef void on_writable(void* stream, size_t size, void* pump) noexcept nogil:
    (<Pump>pump).fill(size)


cdef void on_underflow(void* stream, void* pump) noexcept nogil:
    (<Pump>pump).flags = XRUN


cdef class Pump:
    """A duplex stream runs as its input arrives, and an output alone as the server asks.

    playing: the address of the playback stream, or 0. The rest are those of pa_stream_peek and so
    on, since libpulse is loaded only if it is there.
    """

    cdef object callback  # keeps alive what `data` points to
    cdef Memory memory
    cdef Call call
    cdef void* data
    cdef void* playing
    cdef Peek peek
    cdef Drop drop
    cdef WritableSize writable_size
    cdef Write write
    cdef int inputs, outputs
    cdef int unasked, most_unasked  # frames written since the server last wanted any
    cdef unsigned long flags
    cdef float* y

    def __init__(
        self, callback, double rate, size_t playing, size_t peek, size_t drop,
        size_t writable_size, size_t write
    ):
        cdef size_t function, data
        function, data = callback.addresses
        self.callback, self.call, self.data = callback, <Call>function, <void*>data
        self.inputs, self.outputs, self.playing = callback.inputs, callback.outputs, <void*>playing
        self.peek, self.drop = <Peek>peek, <Drop>drop
        self.writable_size, self.write = <WritableSize>writable_size, <Write>write
        self.most_unasked, self.memory = int(BACKLOG_S * rate), Memory()
        self.y = self.memory.floats(MOST_FRAMES * self.outputs)

    @property
    def addresses(self):
        """Of the functions for reading, writing and underflow, and of their user data."""
        return <size_t>on_readable, <size_t>on_writable, <size_t>on_underflow, <size_t><void*>self

    def prime(self):
        """Answer the server's first request, which came with the stream."""
        cdef size_t size = self.writable_size(self.playing)
        if size != <size_t>-1:  # else the stream has failed
            with nogil:
                self.fill(size)

    cdef void read(self, void* stream) noexcept nogil:
        cdef const void* x
        cdef size_t size
        while self.peek(stream, &x, &size) == 0 and size:
            if x == NULL:  # a hole
                self.flags = XRUN
            else:
                self.run(<const float*>x, size // (self.inputs * sizeof(float)))
            self.drop(stream)

    cdef void fill(self, size_t size) noexcept nogil:
        self.run(NULL, size // (self.outputs * sizeof(float)))

    cdef void run(self, const float* x, size_t frames) noexcept nogil:
        cdef int count
        while frames:
            count = <int>min(frames, <size_t>MOST_FRAMES)
            self.call(x, self.y, count, NULL, self.flags, self.data)
            self.flags = 0
            if self.playing != NULL and not self.backlogged(count):
                self.write(self.playing, self.y, count * self.outputs * sizeof(float), NULL, 0, 0)
            if x != NULL:
                x += count * self.inputs
            frames -= count

    cdef bint backlogged(self, int frames) noexcept nogil:
        """After a stall, the input that piled up would stay in the output's queue as delay. So
        when that has been over-full for a while, output is left out until there is room."""
        if self.writable_size(self.playing):
            self.unasked = 0
        elif self.unasked < self.most_unasked:
            self.unasked += frames
            if self.unasked >= self.most_unasked:
                self.flags = XRUN
        else:
            return True
        return False
