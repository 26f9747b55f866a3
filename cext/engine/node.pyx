"""The base of every node's kernel: parameters in, meters out."""

from streamsep._native.dsp.memory cimport Memory, to_array
from streamsep._native.engine.system cimport add_release, load_acquire, load_double, store_double


cdef class Node:
    """A parameter has one cell that the control thread writes and one that the kernel reads.

    Nothing queues between the two, so a flood of changes cannot overflow, and the last one arrives.
    """

    def __init__(self, setup):
        self.rate, self.inputs, self.outputs = setup.rate, setup.inputs, setup.channels
        self.memory = Memory()
        numbers = {"bypass": 0.0, **setup.numbers}
        self._indices = {name: index for index, name in enumerate(numbers)}
        self._meters = {}
        self._count = len(numbers)
        self._wanted = self.memory.doubles(self._count)
        self._values = self.memory.doubles(self._count)
        for name, index in self._indices.items():
            self._values[<int>index] = numbers[name]
            self.set(name, numbers[name])

    def set(self, str name, double value):
        store_double(&self._wanted[<int>self._indices[name]], value)
        add_release(&self._revision, 1)

    def meters(self):
        """The present values of each meter. They are read on the fly, for display."""
        return {
            name: to_array(<float*><size_t>address, count)
            for name, (address, count) in self._meters.items()
        }

    cdef const double* param(self, str name) except NULL:
        """Where the present value stands. A switch is 0 or 1, a choice its index, and a trigger
        the number of times it has fired."""
        return &self._values[<int>self._indices[name]]

    cdef float* meter(self, str name, int count) except NULL:
        cdef float* values = self.memory.floats(count)
        self._meters[name] = (<size_t>values, count)
        return values

    cdef bint _take_changes(self) noexcept nogil:
        cdef int index, revision = load_acquire(&self._revision)
        if revision == self._seen:
            return False
        self._seen = revision
        for index in range(self._count):
            self._values[index] = load_double(&self._wanted[index])
        return True

    cdef void update(self) noexcept nogil:
        pass

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        pass

    cdef void reset(self) noexcept nogil:
        """Forget the signal, after the output was not finite. A job may be running; its result
        will be dropped."""

    cdef bint submit(self) noexcept nogil:
        return True

    cdef void learn(self) noexcept nogil:
        pass

    cdef void adopt(self) noexcept nogil:
        pass

    cdef void miss(self) noexcept nogil:
        pass
