"""Finds what is wrong with microphones that should hear the same people, from some of their sound.

Microphones in one room grow louder and softer together in every band, whatever their gains, delays
and clocks. One that follows no other is of no use. The rest are timed against the first of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from streamsep.offline.delays import Lag, lag_between, percentiles, rough_spectra
from streamsep.stft import cut_frames

Audio = NDArray[np.float32]  # frames by channels

SILENCE = 1e-10  # power
_DEAD = 1e-5  # power, against the loudest channel
_IDENTICAL = 1e-4  # share of a channel's power that a scaled copy of another leaves over

_LEAST_RATE = 11025
_LEAST_S = 2
_FRAME_S, _HOP_S = 0.064, 0.032
_EDGES_HZ = np.array([125, 250, 500, 1000, 1500, 2000, 3000, 4000])
_LOW_BANDS = 3  # in which a head casts little shadow
_BLUR = np.hanning(6)  # over hops, so that a delay makes no difference in level
_CHANGE_HOPS, _MOST_CHANGE_DB = 4, 20
_TOGETHER = 0.4  # correlation of the changes; in one room it is over 0.7, by chance under 0.3
_LIVELY_DB = 9  # between loud and soft frames; steady noise has 3 to 7
_UNRELATED_S = 8  # in less, microphones that share little may not show it

# A close microphone has its person sooner than one ear can before the other, and louder. Unequal
# gains make one louder too, but always by the same amount.
_CLOSE_S, _CLOSE_DB, _CLOSE_SPREAD_DB = 1e-3, 6, 6


class Kind(Enum):
    DEAD = auto()
    COPY = auto()
    NOISE = auto()
    UNRELATED = auto()
    LATE = auto()
    DRIFTING = auto()
    CLOSE = auto()  # a fault only for presets that separate by direction
    TOGETHER = auto()  # and this only for those that want close microphones


USELESS = frozenset({Kind.DEAD, Kind.COPY, Kind.NOISE, Kind.UNRELATED})


@dataclass(frozen=True)
class Fault:
    kind: Kind
    channel: int  # counted from 0
    other: int  # the one that it was compared with
    amount: float = 0  # seconds by which it is later, or its drift

    def problem(self, other: str) -> str:
        """What the channel is, given the name of the other."""
        side = "later" if self.amount > 0 else "earlier"
        return {
            Kind.DEAD: f"dead (silent while {other} has sound)",
            Kind.COPY: f"identical to {other}",
            Kind.NOISE: f"only noise (steady while {other} has sound)",
            Kind.UNRELATED: f"unrelated to {other} (they have nothing in common)",
            Kind.LATE: f"{abs(self.amount) * 1000:.0f} ms {side} than {other}",
            Kind.DRIFTING: f"drifting by {abs(self.amount) * 1e6:.0f} ppm against {other}",
            Kind.CLOSE: f"close to another person than {other}",
            Kind.TOGETHER: f"in one place with {other}",
        }[self.kind]


def thinning(rate: int) -> int:
    """Sums of so many frames keep the band that matters here, and cost a fraction to analyse."""
    return max(n for n in (1, 2, 4, 8) if n == 1 or (rate >= n * _LEAST_RATE and not rate % n))


def thinned(audio: Audio, step: int) -> Audio:
    """A copy, in which what is not finite, or absurd, is zero. Each channel lies in one piece,
    since NumPy is slow along a short axis."""
    rows = audio[: len(audio) // step * step].T
    sums = np.array(rows[:, ::step], np.float32, order="C")
    with np.errstate(all="ignore"):
        for k in range(1, step):
            np.add(sums, rows[:, k::step], out=sums, order="C")
        return np.where(np.abs(sums) < 1e6, sums / np.float32(step), np.float32(0)).T


def covariances(audio: Audio) -> NDArray[np.float64]:
    rows = audio.T.astype(float, order="C")
    rows -= rows.mean(axis=1, keepdims=True)
    return np.einsum("it,jt->ij", rows, rows) / len(audio)


def plain_faults(products: NDArray[np.float64]) -> list[Fault]:
    """Dead channels and copies, which a moment's covariances show."""
    powers = products.diagonal()
    if powers.max() <= SILENCE:
        return []
    live = np.flatnonzero(powers > _DEAD * powers.max()).tolist()
    faults = {k: Fault(Kind.DEAD, k, live[0]) for k in range(len(powers)) if k not in live}
    for j, k in combinations(live, 2):
        if products[j, k] ** 2 > (1 - _IDENTICAL) * powers[j] * powers[k]:
            faults.setdefault(k, Fault(Kind.COPY, k, j))
    return list(faults.values())


def examine(audio: Audio, rate: int) -> list[Fault]:
    """Every fault that some seconds of finite audio show. A useless channel has no other."""
    faults = plain_faults(covariances(audio)) if len(audio) else []
    left = sorted(set(range(audio.shape[1])) - {fault.channel for fault in faults})
    if len(left) > 1 and len(audio) >= _LEAST_S * rate:
        faults += _compared({k: _Microphone(audio[:, k], rate) for k in left}, rate)
    return faults


class _Microphone:
    def __init__(self, samples: Audio, rate: int) -> None:
        size = round(_FRAME_S * rate)
        frames = cut_frames(samples, size, round(_HOP_S * rate))
        edges = np.round(_EDGES_HZ * _FRAME_S).astype(int)
        spectra = rough_spectra(frames)[:, : edges[-1]]
        powers = np.add.reduceat(np.abs(spectra) ** 2, edges[:-1], axis=1)  # frames by bands
        powers += 1e-8 * powers.mean() + 1e-30
        levels = 10 * np.log10(powers)
        changes = levels[_CHANGE_HOPS:] - levels[:-_CHANGE_HOPS]
        changes = np.clip(changes, -_MOST_CHANGE_DB, _MOST_CHANGE_DB)
        self.samples = samples
        self.lively = np.ptp(percentiles(levels, [5, 95]), axis=0).mean() > _LIVELY_DB
        lows = np.convolve(powers[:, :_LOW_BANDS].sum(axis=1), _BLUR, "valid")
        self.low_levels = 10 * np.log10(lows)
        changes /= np.linalg.norm(changes) + 1e-30
        self._change_spectra = np.fft.rfft(changes, 2 * len(changes), axis=0)

    def follows(self, other: "_Microphone") -> bool:
        """At any delay."""
        products = self._change_spectra * other._change_spectra.conj()
        return bool(np.fft.irfft(products.sum(axis=1)).max() > _TOGETHER)


def _compared(microphones: dict[int, _Microphone], rate: int) -> Iterator[Fault]:
    pairs = combinations(microphones, 2)
    related = {k for j, i in pairs if microphones[j].follows(microphones[i]) for k in (j, i)}
    lively = [k for k, microphone in microphones.items() if microphone.lively]
    first = min(related or lively or microphones)
    beside_first = []
    for k, microphone in microphones.items():
        if k == first:
            continue
        if lag := lag_between(microphones[first].samples, microphone.samples, rate):
            if lag.late:
                yield Fault(Kind.LATE, k, first, lag.seconds)
            if lag.drifting:
                yield Fault(Kind.DRIFTING, k, first, lag.drift)
            if not lag.late and (leads := _leads_db(microphones[first], microphone)):
                if _are_close(*leads, lag):
                    yield Fault(Kind.CLOSE, k, first)
                elif max(map(abs, leads)) < _CLOSE_DB and max(map(abs, lag.talkers)) < _CLOSE_S:
                    beside_first.append(k)
        elif k not in related and first in lively:  # in a quiet room, nothing can be told
            if not microphone.lively:
                yield Fault(Kind.NOISE, k, first)
            elif len(microphone.samples) >= _UNRELATED_S * rate:
                yield Fault(Kind.UNRELATED, k, first)
    if len(beside_first) == len(microphones) - 1:  # some may be, if they are unused
        yield Fault(Kind.TOGETHER, beside_first[0], first)


def _leads_db(first: _Microphone, other: _Microphone) -> tuple[float, float] | None:
    """The least and the most by which the first is louder, if there is sound enough to tell."""
    levels = np.stack([first.low_levels, other.low_levels])
    sounding = (levels > percentiles(levels.T, [2]).T + _LIVELY_DB).all(axis=0)
    if sounding.sum() * _HOP_S < _LEAST_S / 2:
        return None
    least, most = percentiles((levels[0] - levels[1])[sounding], [5, 95])
    return least, most


def _are_close(least: float, most: float, lag: Lag) -> bool:
    earliest, latest = lag.talkers
    at_first = latest > _CLOSE_S and most > _CLOSE_DB
    at_other = earliest < -_CLOSE_S and least < -_CLOSE_DB
    return bool((at_first or at_other) and most - least > _CLOSE_SPREAD_DB)
