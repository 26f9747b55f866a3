import numpy as np
import pytest

from streamsep._native.dsp.follower import PitchFollower
from streamsep.learn.harmonics import Grid, combs
from streamsep.learn.pitches import Voice
from tests.reference import follower as reference

GRID, LOWEST = Grid(7.8125, 256, 128), 8
RULES = {"stay": 0.9, "release": 0.7, "cushion": 0.3, "doubt": 2, "smoothing": 32}


def voice(lowest, tilt, pliancy=0):
    pitches = np.arange(lowest, lowest + 60)
    partials = np.tile(np.arange(1.0, 30) ** -tilt, (60, 1))
    return Voice(pitches, partials, abs(pitches - pitches.mean()), pliancy)


VOICES = [voice(-50, 1.5), voice(-80, 0.5, pliancy=5), voice(10, 1)]


def tables(voices):
    return [(v.templates(GRID, LOWEST, 32), v.prior(), v.tolls(0.032), v.pliancy) for v in voices]


def follower(voices, evidence=22, **changes):
    templates, prior, toll, pliancy = zip(*tables(voices), strict=True)
    arguments = {
        "templates": np.vstack(templates),
        "lowest": LOWEST,
        "first": range(0, 61 * len(voices) + 1, 61),
        "prior": np.concatenate(prior),
        "toll": np.concatenate(toll),
        "pliancy": np.repeat(pliancy, 61),
        "cells": range(61 * len(voices)),
    }
    return PitchFollower(RULES | {"evidence": evidence}, **arguments | changes)


def music(voices, steps, hiss=0.02):
    """`steps` is voices by frames."""
    notes = [
        combs(v.pitches[s], v.partials[s], GRID, 5) for v, s in zip(voices, steps, strict=True)
    ]
    return sum(notes) + hiss * np.random.default_rng(0).rayleigh(size=notes[0].shape)


def test_it_follows_the_equations():
    steps = np.array([[30, 31, 33, 12, 12, 12, 50, 50], [20, 20, 20, 20, 44, 43, 43, 5]])
    frames = music(VOICES[:2], steps, hiss=0.25)
    contrasts = [reference.contrast(frame, LOWEST, 32, 0.3) for frame in frames]
    wanted = np.array([*reference.follow(contrasts, tables(VOICES[:2]), 0.1, 6, 0.9, 0.7, 2)])
    assert ((wanted > 0.1) & (wanted < 0.6)).any()
    np.testing.assert_allclose(follower(VOICES[:2], 6).supports(frames, 0.1), wanted, atol=0.01)


@pytest.mark.parametrize("level", [1e-6, 1, 1e6])
def test_three_voices_are_found_at_any_level(level):
    steps = np.repeat([[30, 41], [20, 11], [25, 36]], 6, axis=1)
    found = follower(VOICES).supports(level * music(VOICES, steps), 0).reshape(12, 3, 61)
    for frame in (5, 11):
        assert found[frame, range(3), steps[:, frame]].min() > 0.9
        assert found[frame].sum() < 3 * 7


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_what_is_no_sound_supports_nothing_and_is_forgotten(value):
    frames, one = music(VOICES[:1], [[30] * 4]), follower(VOICES[:1], cells=[30, 10, -1])
    np.testing.assert_array_equal(one.supports(np.full_like(frames, value), 0.1)[-1], [0, 0, 1])
    np.testing.assert_allclose(one.supports(frames, 0.1)[-1], [1, 0, 1], atol=0.01)


@pytest.mark.parametrize("change", [{"cells": [61]}, {"first": [0, 60]}, {"lowest": 256}])
def test_tables_that_do_not_fit_are_refused(change):
    with pytest.raises(ValueError, match="do not fit"):
        follower(VOICES[:1], **change)
