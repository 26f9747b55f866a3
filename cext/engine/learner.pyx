"""Runs a node's jobs on the sample clock."""

cimport streamsep._native.engine.system as system
from streamsep._native.engine.node cimport Node

import threading


cdef enum:
    IDLE
    WORKING
    DONE


cdef class Learner:
    """Until start(), a job is done on the spot, which is how a file render waits for it. After
    that it has a thread, and is late if it outlasts the node's delay. Either way a punctual job
    takes effect at the same sample."""

    def __cinit__(self, Node node not None):
        system.semaphore_open(&self.work)
        if not 0 < node.delay <= node.period:
            raise ValueError("a node's delay must be from 1 frame to its period")
        self.node = node

    def __dealloc__(self):
        system.semaphore_close(&self.work)

    def start(self):
        if self.thread is None:
            system.store_release(&self.stopping, False)
            self.thread = threading.Thread(target=self._serve, name="learner", daemon=True)
            self.thread.start()
            system.store_release(&self.threaded, True)

    def stop(self, timeout=1.0):
        """End the thread, once the callback no longer runs this node."""
        if self.thread is not None:
            system.store_release(&self.threaded, False)
            system.store_release(&self.stopping, True)
            system.semaphore_post(&self.work)
            self.thread.join(timeout)
            self.thread = None

    def stall(self):
        """Let jobs pile up unserved until start(), as a starved thread would."""
        self.stop()
        system.store_release(&self.threaded, True)

    @property
    def working(self):
        return system.load_acquire(&self.state) == WORKING

    @property
    def late(self):
        """Jobs that missed their time, or were skipped because the last was still running."""
        return system.load_count(&self.missed)

    @property
    def seconds(self):
        """Processor time spent on jobs."""
        return system.load_double(&self.busy)

    def _serve(self):
        with nogil:
            system.flush_denormals()
            while True:
                system.semaphore_wait(&self.work)
                if system.load_acquire(&self.state) == WORKING:
                    self.do_job()
                if system.load_acquire(&self.stopping):
                    break

    cdef void do_job(self) noexcept nogil:
        cdef double began = system.thread_seconds()
        self.node.learn()
        system.store_double(&self.busy, self.busy + system.thread_seconds() - began)
        system.store_release(&self.state, DONE)

    cdef int frames_to_event(self) noexcept nogil:
        return (self.node.delay if self.phase < self.node.delay else self.node.period) - self.phase

    cdef void advance(self, int frames) noexcept nogil:
        """Account for frames just processed, which must not pass the next event."""
        self.phase += frames
        if self.overdue or self.phase == self.node.delay:
            self.collect()
        if self.phase == self.node.period:
            self.phase = 0
            self.begin()

    cdef void begin(self) noexcept nogil:
        if self.overdue or not self.node.submit():
            return
        self.unwanted = False
        system.store_release(&self.state, WORKING)
        if system.load_acquire(&self.threaded):
            system.semaphore_post(&self.work)
        else:
            self.do_job()

    cdef void collect(self) noexcept nogil:
        cdef int state = system.load_acquire(&self.state)
        if state == WORKING and self.phase == self.node.delay:
            system.store_count(&self.missed, self.missed + 1)
            self.node.miss()
        elif state == DONE:
            if not self.unwanted:
                self.node.adopt()
            system.store_release(&self.state, IDLE)
        self.overdue = state == WORKING
