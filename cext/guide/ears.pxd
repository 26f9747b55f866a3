from streamsep._native.dsp.network cimport Network
from streamsep._native.dsp.stft cimport Stft


cdef class EarsGuide(Stft):
    cdef float** incoming  # where each input's next hop goes
    cdef float guided, harder, dry  # see shape_output in ears.h
    cdef float heard_power, kept_power  # of the last frame

    cdef void steer(self, float look_deg, float width_deg) noexcept nogil
    cdef void step(self) noexcept nogil

    cdef Network network
    cdef void* ears
    cdef double bin_hz
    cdef float shortness  # of the latency, as the network was told it in training
    cdef bint changed  # the last frame, for the listener
    cdef void transform(self) noexcept nogil
