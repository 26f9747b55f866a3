"""Listens to an input for a while, and says what is wrong with each channel."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from streamsep._native.engine.bridge import Bridge
from streamsep._native.engine.callback import Capture
from streamsep.devices.device import Device
from streamsep.devices.route import own_rate
from streamsep.devices.streams import State, Stream
from streamsep.errors import Failure
from streamsep.files.mixdown import polarities
from streamsep.offline.input_check import LIVE
from streamsep.offline.microphones import (
    SILENCE,
    USELESS,
    Kind,
    covariances,
    examine,
    thinned,
    thinning,
)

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
    close: bool = False  # to another person than the first microphone is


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
    step = thinning(rate)
    faults = examine(thinned(audio, step), rate // step)
    dead = {fault.channel for fault in faults if fault.kind is Kind.DEAD}
    for k, channel in enumerate(channels):
        channel.usable = k not in dead and bool(products[k, k] > SILENCE)
        channel.problems += _level_problems(channel, audio[:, k])
    for fault in faults:
        channel = channels[fault.channel]
        if fault.kind is Kind.CLOSE:
            channel.close = True
        elif channel.usable and fault.kind is not Kind.TOGETHER:
            problem = fault.problem(f"channel {channels[fault.other].number}")
            channel.problems.append((problem, LIVE.remedies[fault.kind]))
            channel.usable = fault.kind not in USELESS
    _check_polarities(audio, channels)
    return channels


def suitable_preset(microphones: int, close: bool = False) -> str | None:
    if close:
        return "podcast"
    return {0: None, 1: "denoise", 2: "two-talkers"}.get(microphones, "array")


def _decibels(amplitude: float) -> float:
    return 20 * math.log10(amplitude) if amplitude else -math.inf


def _level_problems(channel: Channel, samples: NDArray[np.float32]) -> list[tuple[str, str]]:
    if not channel.usable:
        return [("dead", LIVE.remedies[Kind.DEAD])]
    if (clipped := np.count_nonzero(np.abs(samples) >= _FULL_SCALE)) >= _CLIPPED:
        return [(f"clipping ({clipped} samples)", "turn its gain down until peaks are at -12 dB")]
    if channel.peak_db < _QUIET_DB:
        return [("very quiet", "speak while this listens, or turn its gain up")]
    return []


def _check_polarities(audio: NDArray[np.float32], channels: list[Channel]) -> None:
    usable = [k for k, channel in enumerate(channels) if channel.usable]
    if len(usable) > 1:
        problem = f"inverted against channel {channels[usable[0]].number}"
        remedy = "use its polarity switch or another cable; in a mix it cancels the others"
        for k in np.compress(polarities(audio[:, usable]) < 0, usable):
            channels[k].problems.append((problem, remedy))
