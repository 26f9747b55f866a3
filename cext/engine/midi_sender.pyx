"""The function that JACK calls for a MIDI output. It takes no GIL, lock or memory."""

from libc.stdint cimport uint32_t

cimport streamsep._native.engine.system as system
from streamsep._native.engine.ring cimport Ring


cdef enum:
    SIZE = 3  # bytes in a note, a control change or a bend

ctypedef void* (*GetBuffer)(void* port, uint32_t frames) noexcept nogil
ctypedef void (*Clear)(void* buffer) noexcept nogil
ctypedef unsigned char* (*Reserve)(void* buffer, uint32_t time, size_t size) noexcept nogil


cdef int entry(uint32_t frames, void* sender) noexcept nogil:
    """A JackProcessCallback."""
    (<Sender>sender).deliver(frames)
    return 0


cdef class Sender:
    """Hands queued messages to a port. It takes the addresses of the port, and of
    jack_port_get_buffer, jack_midi_clear_buffer and jack_midi_event_reserve."""

    cdef Ring ring  # a frame is a message
    cdef void* port
    cdef GetBuffer get_buffer
    cdef Clear clear
    cdef Reserve reserve

    def __cinit__(self, size_t port, size_t get_buffer, size_t clear, size_t reserve, int capacity):
        self.ring, self.port = Ring(SIZE, capacity), <void*>port
        self.get_buffer = <GetBuffer>get_buffer
        self.clear, self.reserve = <Clear>clear, <Reserve>reserve

    @property
    def addresses(self):
        """Of the function and of its user data."""
        return <size_t>entry, <size_t><void*>self

    def send(self, int status, int first, int second):
        """A full queue drops it."""
        cdef float[SIZE] frame = [status, first, second]
        self.ring.put(frame, 1)

    cdef void deliver(self, uint32_t frames) noexcept nogil:
        cdef void* buffer = self.get_buffer(self.port, frames)
        cdef unsigned char* event
        cdef float[SIZE] frame
        cdef int i
        if buffer == NULL:
            return
        self.clear(buffer)
        while system.load_count(&self.ring.written) > self.ring.released:
            event = self.reserve(buffer, 0, SIZE)
            if event == NULL:  # the rest goes in the next period
                return
            self.ring.get(frame, 1)
            for i in range(SIZE):
                event[i] = <unsigned char>frame[i]
