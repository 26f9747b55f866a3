from streamsep._native.dsp.memory cimport Memory


ctypedef void (*Switch)(void* handle) noexcept nogil


cdef class Instance:
    cdef Memory memory
    cdef void* handle
    cdef void* run_function
    cdef Switch activate, deactivate
    cdef readonly bint has_worker

    cdef void run(self, int frames) noexcept nogil
    cdef void restart(self) noexcept nogil

    # A plugin's own jobs, in the order and on the threads of a node's submit, learn and adopt.
    cdef bint submit(self) noexcept nogil
    cdef void work(self) noexcept nogil
    cdef void adopt(self) noexcept nogil
