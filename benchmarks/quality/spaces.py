"""Simulated rooms in which things move: talkers sway or walk, and a head turns.

Lengths are in metres. Directions are in degrees from the x axis, negative to the left. Walls
reflect all frequencies alike, microphones and mouths have no direction, and at a head all echoes
arrive level with the ears.
"""

from collections.abc import Sequence
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import signal

from benchmarks.quality.audio import RATE, Audio

SOUND_M_S = 343
FINE = 8  # echoes are placed on a grid this many times finer than a sample
LEAD_IN = 16  # samples before time zero, for the ringing of an echo between two samples
STEP_M = 0.005  # between the places at which a moving talker's response is computed
AROUND = 10  # directions that make a diffuse field
MOST_HARMONICS = 18  # of the field around a head

Floats = NDArray[np.float64]


class Space(TypedDict, total=False):
    """A box, with either `mics` or `head` at its `centre`."""

    size: Sequence[float]
    rt60: float
    centre: Sequence[float]
    mics: Sequence[Sequence[float]]  # offsets from the centre
    head: str  # the corpus' file with the `ring` of at_ears
    looks: Sequence[Sequence[float]]  # seconds and degrees, between which the head turns steadily
    wander_deg: float  # the standard deviation of its random turns


class Position(TypedDict, total=False):
    """Where a source is, and how it moves along a line `heading` degrees off its direction."""

    at: Sequence[float] | Literal["around"]  # degrees and metres from the centre, or everywhere
    heading: float
    sway_cm: float  # a standard deviation
    walk_cm_s: float
    worn: bool  # it turns with the head, as the wearer's own voice does


def image(space: Space, source: Position, dry: Audio, ring: Audio | None, seed: int) -> Audio:
    """A source as it is heard, frames by channels. A diffuse field is made of shifted copies."""
    if source["at"] == "around":
        shift = len(dry) // AROUND + 7919
        copies = [
            image(space, {"at": [360 * k / AROUND + 11, 1.9]}, np.roll(dry, k * shift), ring, seed)
            for k in range(AROUND)
        ]
        return np.sum(copies, axis=0)
    return at_mics(space, source, dry, seed) if ring is None else at_ears(space, source, dry, ring)


def at_mics(space: Space, source: Position, dry: Audio, seed: int) -> Audio:
    """A moving source is crossfaded between the responses at places STEP_M apart."""
    mics = np.add(space["centre"], space["mics"])
    degrees, metres = map(float, source["at"])
    home = place(space, degrees, metres)
    line = place(space, degrees + source.get("heading", 60), 1) - place(space, 0, 0)
    seconds = (np.arange(len(dry)) - len(dry) / 2) / RATE
    path = wander(len(dry), seed) * source.get("sway_cm", 0) + seconds * source.get("walk_cm_s", 0)
    path /= 100 * STEP_M
    heard = np.zeros((len(dry) + RATE, len(mics)))
    for stop in range(int(np.floor(path.min())), int(np.ceil(path.max())) + 1):
        share = np.maximum(0, 1 - abs(path - stop))
        here = home + stop * STEP_M * line
        room = np.stack([response(space, *echoes(space, here, mic)[:2]) for mic in mics], 1)
        for start, end in np.flatnonzero(np.diff(share > 0, prepend=0, append=0)).reshape(-1, 2):
            part = signal.oaconvolve((dry * share)[start:end, None], room, axes=0)
            heard[start : start + len(part)] += part[: len(heard) - start]
    return heard[: len(dry)]


def at_ears(space: Space, source: Position, dry: Audio, ring: Audio) -> Audio:
    """The field is split into circular harmonics, each of which a turn shifts in phase.

    `ring` is taps by channels: a head's responses to evenly spaced directions, anticlockwise from
    the front, the left ear first in each pair.
    """
    pairs = ring.reshape(len(ring), -1, 2)
    harmonics = np.fft.fft(pairs, axis=1) / pairs.shape[1]
    home = place(space, *map(float, source["at"]))
    steps, amplitude, azimuth = echoes(space, home, space["centre"])
    turned = 0 if source.get("worn") else np.radians(yaw(space, len(dry)))
    heard = np.zeros((len(dry), 2))
    for order in range(min(pairs.shape[1] // 2, MOST_HARMONICS)):
        weighted = amplitude * np.exp(1j * order * azimuth)
        room = response(space, steps, weighted.real) + 1j * response(space, steps, weighted.imag)
        field = signal.oaconvolve(dry, room)[: len(dry)] * np.exp(1j * order * turned)
        part = signal.oaconvolve(field[:, None], harmonics[:, order], axes=0)[: len(dry)]
        heard += part.real * (2 if order else 1)
    return heard


def place(space: Space, degrees: float, metres: float) -> Floats:
    """The point in this direction and at this distance from the centre, 3 cm higher."""
    angle = -np.radians(degrees)
    return np.add(space["centre"], [metres * np.cos(angle), metres * np.sin(angle), 0.03])


def echoes(
    space: Space, source: ArrayLike, mic: ArrayLike
) -> tuple[NDArray[np.int_], Floats, Floats]:
    """Delay in fine steps, amplitude and azimuth of each mirror image (Allen and Berkley, 1979)."""
    size, reach = np.array(space["size"]), SOUND_M_S * space["rt60"] * 0.75
    surface = 2 * (size @ np.roll(size, 1))
    wall = np.exp(-0.0805 * size.prod() / (surface * space["rt60"]))  # Eyring
    orders = [np.arange(-int(reach / side) - 1, int(reach / side) + 2) for side in size]
    axes = zip(orders, size, np.asarray(source), np.asarray(mic), strict=True)
    x, y, z = np.ix_(*(n * side + np.where(n % 2, side - at, at) - to for n, side, at, to in axes))
    bounces = sum(np.ix_(*map(np.abs, orders)))
    distance = np.sqrt(x**2 + y**2 + z**2)
    signs = np.random.default_rng(1).choice([-1, 1], distance.shape)  # else DC builds up
    amplitude = np.where(bounces > 2, signs, 1) * wall**bounces / distance
    near = distance < reach
    steps = np.rint(distance[near] * (FINE * RATE / SOUND_M_S)).astype(int)
    return steps, amplitude[near], np.broadcast_to(np.arctan2(y, x), near.shape)[near]


def response(space: Space, steps: NDArray[np.int_], amplitude: Floats) -> Audio:
    """The impulse response that these echoes make, `rt60` long."""
    fine = np.bincount(steps + LEAD_IN * FINE, amplitude, int(space["rt60"] * RATE) * FINE)
    return signal.resample_poly(fine, 1, FINE) * FINE


def yaw(space: Space, frames: int) -> Floats:
    """Where the head points at each frame, in degrees."""
    times, degrees = np.transpose(space.get("looks", [[0, 0]]))
    looks = np.interp(np.arange(frames) / RATE, times, degrees)
    return looks + wander(frames, 99) * space.get("wander_deg", 0)


def wander(frames: int, seed: int) -> Floats:
    """Slow random motion, below about 0.4 Hz, with a standard deviation of one."""
    knots = np.random.default_rng(seed).standard_normal(int(frames / RATE * 0.8) + 2)
    path = signal.resample(knots, 2**14)
    path = np.interp(np.arange(frames), np.linspace(0, frames, len(path)), path)
    return (path - path.mean()) / path.std()
