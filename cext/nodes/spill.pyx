"""Takes the other people out of each close microphone. guide/spill.pyx does the work."""

from libc.math cimport log10f, pow

from streamsep._native.engine.spectral cimport SpectralNode
from streamsep._native.guide.spill cimport SpillGuide

cdef float GLIDE_S = 0.02, METER_S = 0.2


cdef class Spill(SpectralNode):
    cdef SpillGuide guide
    cdef const double* floor_db
    cdef float* reduction_meter
    cdef float* heard  # smoothed powers, for the meter
    cdef float* kept
    cdef float dry

    def __init__(self, setup, SpillGuide guide):
        super().__init__(setup)
        self.guide = guide
        self.frame_with(guide)
        self.floor_db = self.param("floor_db")
        self.reduction_meter = self.meter("reduction_db", self.inputs)
        self.heard, self.kept = self.memory.floats(self.inputs), self.memory.floats(self.inputs)

    cdef void update(self) noexcept nogil:
        self.dry = pow(10, self.floor_db[0] / 20)
        if not self.ramp:
            self.guide.dry = self.dry

    cdef void transform(self) noexcept nogil:
        cdef float hop_s = self.guide.hop / self.rate
        cdef int k
        self.guide.dry += hop_s / GLIDE_S * (self.dry - self.guide.dry)
        self.guide.transform()
        for k in range(self.inputs):
            self.heard[k] += hop_s / METER_S * (self.guide.heard_powers[k] - self.heard[k])
            self.kept[k] += hop_s / METER_S * (self.guide.kept_powers[k] - self.kept[k])
            self.reduction_meter[k] = 10 * log10f((self.heard[k] + 1e-20) / (self.kept[k] + 1e-20))

    cdef void reset(self) noexcept nogil:
        cdef int k
        SpectralNode.reset(self)
        for k in range(self.inputs):
            self.heard[k] = self.kept[k] = 0
