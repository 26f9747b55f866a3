"""The function that JACK calls for a MIDI input. It takes no GIL, lock or memory."""

from libc.stdint cimport uint32_t

cimport streamsep._native.engine.system as system
from streamsep._native.engine.ring cimport Ring


cdef enum:
    LONGEST = 3  # bytes in a channel message
    FIRST_STATUS = 0x80
    FIRST_SYSTEM_STATUS = 0xF0


ctypedef struct Event:  # jack_midi_event_t
    uint32_t time
    size_t size
    const unsigned char* data

ctypedef void* (*GetBuffer)(void* port, uint32_t frames) noexcept nogil
ctypedef int (*GetEvent)(Event* event, void* buffer, uint32_t index) noexcept nogil


cdef int entry(uint32_t frames, void* receiver) noexcept nogil:
    """A JackProcessCallback."""
    (<Receiver>receiver).receive(frames)
    return 0


cdef class Receiver:
    """Queues the channel messages of a port. It takes the addresses of the port, of
    jack_port_get_buffer and of jack_midi_event_get."""

    cdef Ring ring  # a frame is a message's length, then its bytes
    cdef void* port
    cdef GetBuffer get_buffer
    cdef GetEvent get_event
    cdef system.Semaphore arrivals
    cdef bint closed

    def __cinit__(self, size_t port, size_t get_buffer, size_t get_event, int capacity):
        system.semaphore_open(&self.arrivals)
        self.ring, self.port = Ring(1 + LONGEST, capacity), <void*>port
        self.get_buffer, self.get_event = <GetBuffer>get_buffer, <GetEvent>get_event

    def __dealloc__(self):
        system.semaphore_close(&self.arrivals)

    @property
    def addresses(self):
        """Of the function and of its user data."""
        return <size_t>entry, <size_t><void*>self

    def wait(self):
        """Until a period has brought messages. False once it is closed."""
        with nogil:
            system.semaphore_wait(&self.arrivals)
        return not self.closed

    def close(self):
        self.closed = True
        system.semaphore_post(&self.arrivals)

    def messages(self):
        """Take all that are there."""
        if not self.ring.filled:
            return []
        return [data[:size] for size, *data in self.ring.read().astype(int).tolist()]

    cdef void receive(self, uint32_t frames) noexcept nogil:
        cdef void* buffer = self.get_buffer(self.port, frames)
        cdef Event event
        cdef float[1 + LONGEST] frame = [0, 0, 0, 0]
        cdef uint32_t index = 0
        cdef size_t i
        cdef bint arrived = False
        # After an xrun the sender may empty the buffer meanwhile, so no count is to be trusted.
        while buffer != NULL and self.get_event(&event, buffer, index) == 0:
            index += 1
            if 0 < event.size <= LONGEST and FIRST_STATUS <= event.data[0] < FIRST_SYSTEM_STATUS:
                frame[0] = event.size
                for i in range(event.size):
                    frame[1 + i] = event.data[i]
                arrived |= self.ring.put(frame, 1)
        if arrived:
            system.semaphore_post(&self.arrivals)
