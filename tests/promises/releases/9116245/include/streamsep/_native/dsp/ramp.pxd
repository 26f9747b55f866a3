# A value that moves in a straight line, sample by sample, so that block sizes do not matter.

ctypedef struct Ramp:
    float value
    float target
    float step
    int left  # samples until it arrives


cdef inline void aim(Ramp* ramp, float target, int frames) noexcept nogil:
    """Arrive in `frames` samples; at once if that is zero."""
    if frames == 0:
        ramp.value, ramp.left = target, 0
    elif target != ramp.target:
        ramp.step, ramp.left = (target - ramp.value) / frames, frames
    ramp.target = target


cdef inline float advance(Ramp* ramp) noexcept nogil:
    if ramp.left:
        ramp.left -= 1
        ramp.value = ramp.target - ramp.left * ramp.step
    return ramp.value
