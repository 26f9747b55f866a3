"""Listens to an input for a while, and says what is wrong with each channel."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from streamsep._native.engine.bridge import Bridge
from streamsep._native.engine.callback import Capture
from streamsep.devices.device import Device
from streamsep.devices.input_check import SILENCE, are_identical, covariances, live_channels
from streamsep.devices.route import own_rate
from streamsep.devices.streams import State, Stream
from streamsep.errors import Failure
from streamsep.files.mixdown import polarities
from streamsep.offline.delays import lag_between

_BUFFER_S = 0.1  # gaps matter here, and delay does not
_POLL_S = 0.05
_FULL_SCALE = 0.999
_CLIPPED = 3  # samples; one or two may be a peak that just fits
_QUIET_DB = -50  # at the peak


@dataclass
class Channel:
    number: int  # counted from 1
    level_db: float
    peak_db: float
    problems: list[tuple[str, str]] = field(default_factory=list)  # each with its remedy
    usable: bool = True  # as a microphone of its own


def listen(device: Device, picks: Sequence[int], seconds: float) -> tuple[NDArray[np.float32], int]:
    """Frames by channels, and their rate. Nothing is played."""
    rate = own_rate(device, "input")
    bridge = Bridge(len(picks), rate, rate)
    try:
        stream = Stream(Capture(bridge, picks), rate, (device, None), _BUFFER_S)
    except Failure as error:
        raise Failure(f"cannot open {device} at {rate} Hz: {error}") from None
    blocks: list[NDArray[np.float32]] = []
    try:
        while sum(map(len, blocks)) < seconds * rate:
            time.sleep(_POLL_S)
            blocks.append(bridge.ring.read())
            if stream.state() != State.FLOWING:
                raise Failure(f"no more sound comes from '{device}'")
    finally:
        stream.close()
    return np.concatenate(blocks), rate


def diagnose(audio: NDArray[np.float32], rate: int, picks: Sequence[int]) -> list[Channel]:
    """`picks` are the device's channels that `audio` has, counted from 0."""
    audio = np.nan_to_num(audio, posinf=0, neginf=0)
    products, peaks = covariances(audio), np.abs(audio).max(axis=0)
    channels = [
        Channel(pick + 1, _decibels(math.sqrt(power)), _decibels(peak))
        for pick, power, peak in zip(picks, products.diagonal(), peaks, strict=True)
    ]
    live = live_channels(products) & (products.diagonal() > SILENCE)
    for k, channel in enumerate(channels):
        channel.usable = bool(live[k])
        channel.problems += _level_problems(channel, audio[:, k])
    for j, k in combinations(np.flatnonzero(live).tolist(), 2):
        if channels[j].usable and channels[k].usable and are_identical(products, j, k):
            channels[k].usable = False
            remedy = "they are one microphone; leave this one out with --input-channels"
            channels[k].problems.append((f"identical to channel {channels[j].number}", remedy))
    if live.sum() > 1:
        _compare_with_first(audio[:, live], rate, [channels[k] for k in np.flatnonzero(live)])
    return channels


def suitable_preset(microphones: int) -> str | None:
    return {0: None, 1: "denoise", 2: "two-talkers"}.get(microphones, "array")


def _decibels(amplitude: float) -> float:
    return 20 * math.log10(amplitude) if amplitude else -math.inf


def _level_problems(channel: Channel, samples: NDArray[np.float32]) -> list[tuple[str, str]]:
    if not channel.usable:
        return [("dead", "check its cable, gain, mute and phantom power, or leave it out")]
    if (clipped := np.count_nonzero(np.abs(samples) >= _FULL_SCALE)) >= _CLIPPED:
        return [(f"clipping ({clipped} samples)", "turn its gain down until peaks are at -12 dB")]
    if channel.peak_db < _QUIET_DB:
        return [("very quiet", "speak while this listens, or turn its gain up")]
    return []


def _compare_with_first(audio: NDArray[np.float32], rate: int, channels: list[Channel]) -> None:
    first, signs = f"channel {channels[0].number}", polarities(audio)
    for k, channel in enumerate(channels[1:], 1):
        if signs[k] < 0:
            remedy = "use its polarity switch or another cable; in a mix it cancels the others"
            channel.problems.append((f"inverted against {first}", remedy))
        lag = lag_between(audio[:, 0], audio[:, k], rate)
        if lag and lag.late:
            side = "later" if lag.seconds > 0 else "earlier"
            remedy = (
                "a radio link or an effect delays one; remove that, "
                "or put a `delay` node on the earlier channel"
            )
            channel.problems.append(
                (f"{abs(lag.seconds) * 1000:.0f} ms {side} than {first}", remedy)
            )
