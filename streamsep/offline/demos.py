"""The demo of each preset that has one: a scene, and how its result is judged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from streamsep.offline.plot import Comparison
from streamsep.offline.scene import Floats, at_head, in_room
from streamsep.offline.scoring import Samples, gains, si_sdr

RATE, SECONDS = 48000, 20

_LEARNING_S = 5
_TURN_S, _TURNING_S, _TURN_DEG, _SWAY_DEG = 10, 0.5, 60, 6


@dataclass(frozen=True)
class Demo:
    place: Callable[[Sequence[Floats]], Floats]  # two sounds to sources by frames by microphones
    gains_db: Callable[[Floats, Samples], list[float]]  # from those and the output
    compare: Callable[[Floats, Samples], list[Comparison]]  # likewise
    before: str
    after: str
    scored: str


def _apart(images: Floats, output: Samples) -> list[float]:
    heard = images[:, _LEARNING_S * RATE :, 0]
    return gains(heard, heard.sum(0), output[_LEARNING_S * RATE :].T)


def _each_talker(images: Floats, output: Samples) -> list[Comparison]:
    heard = images[:, :, 0]
    in_order = max(output.T, output.T[::-1], key=lambda rows: sum(map(si_sdr, heard, rows)))
    return [
        Comparison(f"Talker {k + 1}", heard[k], heard.sum(0), in_order[k])
        for k in range(len(heard))
    ]


def _turning_head(sounds: Sequence[Floats]) -> Floats:
    seconds = np.arange(SECONDS * RATE) / RATE
    turn = np.interp(seconds, [_TURN_S, _TURN_S + _TURNING_S], [0, _TURN_DEG])
    return at_head(sounds, [0, _TURN_DEG], turn + _SWAY_DEG * np.sin(1.3 * seconds), RATE)


def _faced(images: Floats, output: Samples) -> list[float]:
    mix, spans = images.sum(0), np.s_[: _TURN_S * RATE, round((_TURN_S + _TURNING_S) * RATE) :]
    return [
        gains(image[None, span].reshape(1, -1), mix[span].ravel(), output[span].reshape(1, -1))[0]
        for image, span in zip(images, spans, strict=True)
    ]


def _faced_talker(images: Floats, output: Samples) -> list[Comparison]:
    turned = np.arange(len(output)) >= (_TURN_S + _TURNING_S / 2) * RATE
    faced, mix = np.where(turned[:, None], images[1], images[0]), images.sum(0)
    return [
        Comparison(ear, faced[:, k], mix[:, k], output[:, k])
        for k, ear in enumerate(("Left ear", "Right ear"))
    ]


DEMOS = {
    "two-talkers": Demo(
        lambda sounds: in_room(sounds, RATE),
        _apart,
        _each_talker,
        before="two microphones, 10 cm apart",
        after="one source in each ear",
        scored=f"from {_LEARNING_S} s on",
    ),
    "headset": Demo(
        _turning_head,
        _faced,
        _faced_talker,
        before=f"a swaying head, which turns from one talker to the other at {_TURN_S} s",
        after="the talker who is faced; listen on headphones",
        scored="before and after the turn",
    ),
}
