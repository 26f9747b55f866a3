"""Where the beam points, and what is heard while it is empty.

It leaves the look only when the guide has long heard nobody there, and returns as soon as the
compass finds someone: to miss the person in front is worse than to be late for another.
"""

from libc.math cimport copysignf, fabsf

cdef float PATIENCE_S = 6, FIRST_PATIENCE_S = 1.5  # of sound, with nobody in the beam
cdef float SPEAKING = 0.2, SYLLABLE_S = 0.1  # someone is, while the guide keeps this share
cdef float REACH_DEG = 7.5  # beyond the beam's edge, where a talker still draws it
cdef float SAME_TALKER_DEG = 20, OTHER_TALKER_DEG = 35
cdef float TURN_DEG_PER_S = 400
cdef float OPEN = 0.5, OPENING_S = 1, CLOSING_S = 0.1  # the most `dry`, and the way there and back


cdef float nearest(const float* talkers, int count, float degrees) noexcept nogil:
    """Far beyond any direction if there is nobody."""
    cdef float found = 1000
    cdef int i
    for i in range(count):
        if fabsf(talkers[i] - degrees) < fabsf(found - degrees):
            found = talkers[i]
    return found


cdef inline float towards(float value, float goal, float most) noexcept nogil:
    return min(max(goal, value - most), value + most)


cdef class Aim:
    def __init__(self, float look_deg, float width_deg):
        self.look_deg, self.width_deg = look_deg, width_deg
        self.reset()

    cdef void follow(
        self, const float* talkers, int count, float heard, float kept, float seconds
    ) noexcept nogil:
        """After so long a frame, with the powers that the guide heard and kept in it."""
        self.heard += seconds / SYLLABLE_S * (heard - self.heard)
        self.kept += seconds / SYLLABLE_S * (kept - self.kept)
        if self.kept > SPEAKING * self.heard:
            self.patience_s = min(self.patience_s + seconds / SYLLABLE_S * 2, PATIENCE_S)
        elif heard > 0:
            self.patience_s = max(self.patience_s - seconds, 0)
        self.attend(talkers, count)
        self.degrees = towards(self.degrees, self.goal_deg, TURN_DEG_PER_S * seconds)
        self.shared = self.spread(talkers, count) >= OTHER_TALKER_DEG
        if self.patience_s > 0:
            self.dry = max(0, self.dry - OPEN * seconds / CLOSING_S)
        else:
            self.dry = min(OPEN, self.dry + OPEN * seconds / OPENING_S)

    cdef float spread(self, const float* talkers, int count) noexcept nogil:
        """The degrees from the leftmost talker in the beam to the rightmost."""
        cdef float left = 90, right = -90
        cdef int i
        for i in range(count):
            if fabsf(talkers[i] - self.degrees) <= self.width_deg / 2:
                left, right = min(left, talkers[i]), max(right, talkers[i])
        return right - left

    cdef void attend(self, const float* talkers, int count) noexcept nogil:
        cdef float offset, half = self.width_deg / 2
        if self.attention == BY_HAND:
            offset = nearest(talkers, count, self.goal_deg) - self.goal_deg
            self.goal_deg += offset if fabsf(offset) <= SAME_TALKER_DEG else 0
            return
        offset = nearest(talkers, count, self.look_deg) - self.look_deg
        if fabsf(offset) <= half + REACH_DEG:
            # The compass is coarse, so only a talker well off the centre moves the beam.
            offset = copysignf(min(fabsf(offset), 2 * max(0, fabsf(offset) - half / 3)), offset)
            self.attention, self.goal_deg = AHEAD, self.look_deg + offset
        elif count and (self.attention == ASIDE or self.patience_s == 0):
            self.attention, self.goal_deg = ASIDE, self.look_deg + offset
        else:
            self.attention, self.goal_deg = AHEAD, self.look_deg

    cdef void choose_next(self, const float* talkers, int count) noexcept nogil:
        """The next talker to the right, or else the leftmost."""
        cdef int i
        cdef float present = nearest(talkers, count, self.goal_deg)
        for i in range(count):
            if talkers[i] == present:
                self.attention = BY_HAND
                if fabsf(present - self.goal_deg) <= SAME_TALKER_DEG:
                    self.goal_deg = talkers[(i + 1) % count]
                else:
                    self.goal_deg = present

    cdef void release(self) noexcept nogil:
        """The look has moved, and counts again."""
        self.attention, self.patience_s = AHEAD, FIRST_PATIENCE_S

    cdef void reset(self) noexcept nogil:
        self.release()
        self.degrees = self.goal_deg = self.look_deg
        self.heard = self.kept = self.dry = self.shared = 0
