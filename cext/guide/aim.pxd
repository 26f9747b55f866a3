cpdef enum Attention:
    AHEAD  # on the look, or on a talker inside the beam around it
    ASIDE  # on the nearest talker, since the beam has long been empty
    BY_HAND  # on a talker whom the listener chose


cdef class Aim:
    cdef public float look_deg, width_deg
    cdef readonly Attention attention
    cdef readonly float degrees  # where the beam points
    cdef readonly bint shared  # by talkers in clearly different places
    cdef readonly float dry  # the share of all sound that is let in, since nobody is heard

    cdef void follow(
        self, const float* talkers, int count, float heard, float kept, float seconds
    ) noexcept nogil
    cdef void choose_next(self, const float* talkers, int count) noexcept nogil
    cdef void release(self) noexcept nogil
    cdef void reset(self) noexcept nogil

    cdef float goal_deg, heard, kept, patience_s
    cdef float spread(self, const float* talkers, int count) noexcept nogil
    cdef void attend(self, const float* talkers, int count) noexcept nogil
