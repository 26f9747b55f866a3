# cython: language_level=3
"""Python's way in to the guide's compiled parts."""

from libc.string cimport memcpy

from streamsep._native.dsp.convolver cimport Convolver
from streamsep._native.dsp.memory cimport floats_of, to_array
from streamsep._native.dsp.network cimport Network
from streamsep._native.guide.aim cimport Aim
from streamsep._native.guide.compass cimport DIRECTIONS, Compass
from streamsep._native.guide.ears cimport EarsGuide
from streamsep._native.guide.voice cimport VoiceGuide
from streamsep._native.ilrma.guided cimport GuidedIlrma

import numpy as np


cdef put(float* to, values):
    values = np.ascontiguousarray(values, np.float32)
    memcpy(to, floats_of(values, values.size), values.nbytes)


cdef spectrum(const float* re, const float* im, int bins):
    return to_array(re, bins) + 1j * to_array(im, bins)


def decide(Network network, features, settings):
    settings = np.float32(settings)
    network.tune(floats_of(settings, network.settings))
    put(network.features, features)
    network.step()
    return to_array(network.decisions, (network.outputs, network.bands))


def keep(EarsGuide guide, hop, float look_deg, float width_deg):
    """The spectra that are heard and passed after another hop of each, and those that are kept."""
    cdef int c
    guide.steer(look_deg, width_deg)
    for c in range(4):
        put(guide.incoming[c], hop[c])
    guide.step()
    heard = [spectrum(guide.x_re[c], guide.x_im[c], guide.bins) for c in range(4)]
    return heard + [spectrum(guide.y_re[c], guide.y_im[c], guide.bins) for c in range(2)]


def convolve(Convolver convolver, taps, hops):
    """One channel through one filter."""
    taps, hops = np.float32(taps), np.float32(hops)
    out = np.empty_like(hops)
    cdef float* x
    cdef float* y
    convolver.prepare(0, 0, floats_of(taps, len(taps)), len(taps))
    convolver.switch(False)
    for heard, made in zip(hops, out):
        x, y = floats_of(heard, convolver.hop), floats_of(made, convolver.hop)
        convolver.step(&x, &y)
    return out.ravel()


def weigh(VoiceGuide guide, frame):
    """The log odds of another spectrum."""
    rows = np.zeros((4, -(-len(frame) // 8) * 8), np.float32)
    rows[:3, :len(frame)] = frame.real, frame.imag, abs(frame) ** 2
    cdef float* row = floats_of(rows, rows.size)
    cdef int n = rows.shape[1]
    guide.weigh(row, row + n, row + 2 * n, row + 3 * n)
    return rows[3, :len(frame)]


def survey(Compass compass):
    """The votes and the talkers, after the frame that the guide analysed last."""
    compass.listen()
    return to_array(compass.votes, DIRECTIONS), to_array(compass.talkers, compass.count)


def hear(Aim aim, talkers, float kept_share, float seconds, int presses=0):
    cdef float[8] degrees
    put(degrees, [*talkers, 0])
    for _ in range(presses):
        aim.choose_next(degrees, len(talkers))
    for _ in range(round(seconds / 0.004)):
        aim.follow(degrees, len(talkers), 1, kept_share, 0.004)


def learn(GuidedIlrma ilrma, heard, kept):
    """The response after a job, bins by ears by ears."""
    cdef int ear
    for ear in range(2):
        put(ilrma.heard[ear], heard[ear])
        put(ilrma.kept[ear], kept[ear])
    ilrma.update(10, True)
    planes = to_array(ilrma.slow.response, (2, 2, 2, ilrma.estimate.bins))
    return (planes[:, :, 0] + 1j * planes[:, :, 1]).transpose(2, 0, 1)
