"""Joins what separate recorders heard into one recording, on the first one's clock."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat

import numpy as np

from streamsep.errors import StreamsepError
from streamsep.files.reading import blocks_of, samples_of
from streamsep.files.resampling import resampled
from streamsep.files.source import Blocks, Source
from streamsep.offline.delays import Lag, find_lag
from streamsep.offline.tape import Tape

_BLOCK = 1 << 14
_RATES = (8000, 384000)
_EXCERPT_S = 30
_NOTABLE_S = 1  # of sound left out


@dataclass(frozen=True)
class Track:
    """Channels that share a clock."""

    name: str
    source: Source
    channels: Sequence[int]
    lag: Lag | None = None  # against the first track, once it is found

    def blocks(self) -> Blocks:
        return (block[:, self.channels] for block in blocks_of(self.source, _BLOCK))


class AlignedSource(Source):
    """The channels of all tracks, at the first one's rate and of its length."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        first = tracks[0].source
        super().__init__(first.path, first.samplerate, sum(len(t.channels) for t in tracks))
        self.tracks, self.frames = tracks, first.frames

    def pieces(self, frames: int) -> Blocks:
        readings = [_in_blocks(self._moved(track), frames) for track in self.tracks]
        for start in range(0, self.frames, frames):
            yield np.hstack([next(reading) for reading in readings])[: self.frames - start]

    def _moved(self, track: Track) -> Blocks:
        """Without end. The offset is in whole frames, so that without drift no sample changes."""
        lag, rate, width = track.lag or Lag(), track.source.samplerate, len(track.channels)
        shifted = _from_frame(track.blocks(), round(lag.seconds * rate), width)
        moved = resampled(shifted, width, rate * (1 + lag.drift), self.samplerate)
        return chain(moved, repeat(np.zeros((_BLOCK, width), np.float32)))


def aligned(sources: Sequence[Source], each_channel: bool) -> AlignedSource:
    """A file's channels move together, unless `each_channel` has a clock of its own."""
    for source in sources:
        if not _RATES[0] <= source.samplerate <= _RATES[1]:
            raise StreamsepError(
                f"the rate of {source.path} must be {_RATES[0]} to {_RATES[1]} Hz, "
                f"not {source.samplerate}"
            )
    tracks = [track for source in sources for track in _tracks_in(source, each_channel)]
    probes = list(map(_loudest_channel, tracks))
    tracks[0] = replace(tracks[0], lag=Lag())
    for k in range(1, len(tracks)):
        # Far from the first microphone, it may still share sound with a neighbour.
        for j in range(k):
            if lag := find_lag(_tape(probes[j]), _tape(probes[k])):
                tracks[k] = replace(tracks[k], lag=_chained(tracks[j].lag or Lag(), lag))
                break
        _warn_of_losses(tracks[k], tracks[0])
    return AlignedSource(tracks)


def findings(source: AlignedSource) -> Iterator[str]:
    first, *others = source.tracks
    for track in others:
        if track.lag == Lag():
            yield f"{track.name} is in step with {first.name}"
        elif track.lag:
            seconds, ppm = abs(track.lag.seconds), track.lag.drift * 1e6
            offset = f"{seconds:.4f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"
            side = "earlier" if round(track.lag.seconds, 4) < 0 else "later"
            drift = f"drifts by {ppm:+.1f} ppm" if ppm else "does not drift"
            yield f"aligned {track.name}, which is {offset} {side} than {first.name} and {drift}"


def _tracks_in(source: Source, each_channel: bool) -> list[Track]:
    if each_channel and source.channels > 1:
        channels = range(source.channels)
        return [Track(f"channel {k + 1} of {source.path}", source, [k]) for k in channels]
    return [Track(str(source.path), source, range(source.channels))]


def _loudest_channel(track: Track) -> Track:
    if len(track.channels) == 1 or not track.source.frames:
        return track
    levels = np.nan_to_num(samples_of(track.source, _EXCERPT_S), copy=False).std(axis=0)
    return replace(track, channels=[int(levels.argmax())])


def _tape(track: Track) -> Tape:
    return Tape((block[:, 0] for block in track.blocks()), track.source.samplerate)


def _chained(first: Lag, then: Lag) -> Lag:
    seconds = first.seconds * (1 + then.drift) + then.seconds
    return Lag(seconds, first.drift + then.drift + first.drift * then.drift)


def _warn_of_losses(track: Track, first: Track) -> None:
    if not track.lag:
        message = f"{track.name} has nothing in common with {first.name}, so it is not moved"
        warnings.warn(message, stacklevel=3)
    own, kept = (each.source.frames / each.source.samplerate for each in (track, first))
    start = track.lag.seconds if track.lag else 0
    if (lost := own - max(0, min(own, start + kept) - max(0, start))) > _NOTABLE_S:
        message = f"{lost:.1f} s of {track.name} lie outside {first.name}, and are left out"
        warnings.warn(message, stacklevel=3)


def _from_frame(blocks: Blocks, start: int, channels: int) -> Blocks:
    """A `start` below zero puts silence first."""
    for left in range(-start, 0, -_BLOCK):
        yield np.zeros((min(left, _BLOCK), channels), np.float32)
    for block in blocks:
        yield block[max(0, start) :]
        start -= len(block)


def _in_blocks(endless: Blocks, frames: int) -> Blocks:
    held = next(endless)
    while True:
        while len(held) < frames:
            held = np.concatenate([held, next(endless)])
        yield held[:frames]
        held = held[frames:]
