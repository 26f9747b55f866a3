from libc.math cimport M_PI_2, fabs, pow, sin
from libc.string cimport memset

from streamsep._native.dsp.ramp cimport Ramp, advance, aim
from streamsep._native.engine.node cimport Node


ctypedef struct Strip:
    const double* gain_db
    const double* pan
    const double* mute
    const double* solo
    const double* sign  # set by the host, for an inverted input


cdef class Mix(Node):
    cdef Strip* strips
    cdef float* matrix  # outputs by inputs; NULL where the pans decide
    cdef Ramp* gains  # outputs by inputs

    def __init__(self, setup, int outputs, matrix):
        super().__init__(setup)
        self.outputs = outputs
        self.strips = <Strip*>self.memory.zeros(self.inputs * sizeof(Strip))
        self.gains = <Ramp*>self.memory.zeros(outputs * self.inputs * sizeof(Ramp))
        if matrix is not None:
            self.matrix = self.memory.copy(matrix)
        cdef int k
        for k in range(self.inputs):
            self.strips[k].gain_db = self.param(f"gain{k + 1}_db")
            self.strips[k].mute = self.param(f"mute{k + 1}")
            self.strips[k].solo = self.param(f"solo{k + 1}")
            self.strips[k].sign = self.param(f"sign{k + 1}")
            if matrix is None:
                self.strips[k].pan = self.param(f"pan{k + 1}")

    cdef double route(self, int source, int output) noexcept nogil:
        """The matrix, or constant power between the two outputs nearest the pan."""
        if self.matrix != NULL:
            return self.matrix[output * self.inputs + source]
        cdef double position = (self.strips[source].pan[0] + 1) / 2 * (self.outputs - 1)
        cdef double nearness = 1 - fabs(position - output)
        return sin(M_PI_2 * nearness) if nearness > 1e-9 else 0

    cdef void update(self) noexcept nogil:
        cdef int source, output
        cdef double gain
        cdef bint soloing = False
        for source in range(self.inputs):
            soloing = soloing or self.strips[source].solo[0] != 0
        for source in range(self.inputs):
            gain = self.strips[source].sign[0] * pow(10, self.strips[source].gain_db[0] / 20)
            if self.strips[source].mute[0] or (soloing and not self.strips[source].solo[0]):
                gain = 0
            for output in range(self.outputs):
                aim(
                    &self.gains[output * self.inputs + source],
                    gain * self.route(source, output),
                    self.ramp,
                )

    cdef void process(self, const float** x, float** y, int frames) noexcept nogil:
        cdef int source, output, i
        cdef Ramp gain
        for output in range(self.outputs):
            memset(y[output], 0, frames * sizeof(float))
            for source in range(self.inputs):
                gain = self.gains[output * self.inputs + source]
                if gain.left:
                    for i in range(frames):
                        y[output][i] += x[source][i] * advance(&gain)
                    self.gains[output * self.inputs + source] = gain
                elif gain.value:
                    for i in range(frames):
                        y[output][i] += x[source][i] * gain.value
