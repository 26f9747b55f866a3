"""Watches the input of a run or a file, and tells of each fault of its microphones once."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from streamsep.offline.microphones import (
    SILENCE,
    USELESS,
    Audio,
    Fault,
    Kind,
    covariances,
    examine,
    plain_faults,
    thinned,
    thinning,
)
from streamsep.preset.spec import INPUT, NodeSpec, Preset
from streamsep.workers import Report

_WINDOW_S = 0.4
_SILENT_S = 10
_ROUND_S = 60  # from the start of one excerpt to that of the next
_MOST_OF_A_KIND = 3  # a large interface has many unused inputs
_FOR_TALKERS = ("two-talkers", "array")

_PLAIN = frozenset({Kind.DEAD, Kind.COPY})
_OUT_OF_STEP = frozenset({Kind.LATE, Kind.DRIFTING})

_CHECK_IT = "check its cable, gain, mute and phantom power, or leave it out with --input-channels"
_LIVE_REMEDIES = {
    Kind.DEAD: _CHECK_IT,
    Kind.COPY: "they are one microphone; choose two real ones with --input-channels",
    Kind.NOISE: _CHECK_IT,
    Kind.UNRELATED: "choose microphones that hear the same people with --input-channels",
    Kind.LATE: "a radio link or an effect delays one; remove that, "
    "or put a `delay` node on the earlier channel",
    Kind.DRIFTING: "separation needs one clock, so put the microphones on one interface",
}
_LEAVE_OUT = "it is of no use here, so leave it out or record with another microphone"
_FILE_REMEDIES = {
    Kind.DEAD: _LEAVE_OUT,
    Kind.COPY: _LEAVE_OUT,
    Kind.NOISE: _LEAVE_OUT,
    Kind.UNRELATED: "leave it out, or try --align if it is from another recorder",
    **dict.fromkeys(_OUT_OF_STEP, "that spoils separation, and --align mends it"),
}


@dataclass(frozen=True)
class Concerns:
    """The faults that matter to what is done with the input."""

    kinds: frozenset[Kind]
    as_first_hears: bool = False  # the outputs are the sources at the first live microphone

    def once_aligned(self) -> "Concerns":
        """Aligning has mended some faults, and told of unrelated tracks."""
        return Concerns(self.kinds - _OUT_OF_STEP - {Kind.UNRELATED}, self.as_first_hears)


_BY_DIRECTION = USELESS | _OUT_OF_STEP
_BY_LEVEL = frozenset({Kind.COPY, Kind.LATE, Kind.TOGETHER})


@dataclass(frozen=True)
class Manner:
    word: str  # for a channel
    remedies: dict[Kind, str]
    patience_s: float  # of sound, for which a channel must be dead or a copy
    looks_s: Sequence[float]  # an excerpt is examined at these lengths
    otherwise: Concerns  # of a preset that does not compare its microphones


LIVE = Manner("input", _LIVE_REMEDIES, 1.2, (4, 10, 30), Concerns(_PLAIN))
FILE = Manner("channel", _FILE_REMEDIES, 10, (30,), Concerns(frozenset()))


def by_direction(settings: Container[str]) -> Concerns:
    """Of ILRMA, given the names of what was set."""
    return Concerns(_BY_DIRECTION, as_first_hears="reference" not in settings)


def concerns_of(preset: Preset, manner: Manner) -> Concerns:
    """A preset that picks or rewires channels before it compares them may know their faults."""

    def reads_input(spec: NodeSpec) -> bool:
        first, *others = spec.sources
        whole = not others and not first.channel
        return whole and (first.node == INPUT or reads_input(preset.nodes[first.node]))

    specs = {spec.type.name: spec for spec in preset.nodes.values() if reads_input(spec)}
    if "spill" in specs:
        return Concerns(_BY_LEVEL)
    if "ilrma" in specs:
        concerns = by_direction(specs["ilrma"].settings)
        close = {Kind.CLOSE} if preset.name in _FOR_TALKERS else set()
        return Concerns(concerns.kinds | close, concerns.as_first_hears)
    return Concerns(_BY_DIRECTION) if "focus" in specs else manner.otherwise


class InputCheck:
    """`input_channels` are the source's own, counted from 0. `concerns` may be replaced."""

    def __init__(
        self,
        rate: int,
        input_channels: Sequence[int],
        concerns: Concerns,
        manner: Manner,
        report: Report,
    ) -> None:
        self.concerns, self._manner, self._report = concerns, manner, report
        self._names = [f"{manner.word} {k + 1}" for k in input_channels]
        self._step = thinning(rate)
        self._rate = rate // self._step
        self._window = self._step * round(_WINDOW_S * self._rate)
        self._waiting: list[Audio] = []
        self._waiting_frames = 0
        self._silent = self._heard = 0  # windows before the first sound, and from then on
        self._runs: dict[Fault, int] = {}  # windows with sound, in a row, that had this fault
        self._excerpt: list[Audio] = []
        self._told: set[tuple[Kind, int]] = set()

    @property
    def frames_wanted(self) -> int:
        """Before it has anything more to judge."""
        return self._window - self._waiting_frames

    def look_at(self, block: Audio) -> None:
        self._waiting.append(block)
        self._waiting_frames += len(block)
        if whole := self._waiting_frames // self._window * self._window:
            audio = _joined(self._waiting) if len(self._waiting) > 1 else block
            self._waiting, self._waiting_frames = [audio[whole:]], len(audio) - whole
            for start in range(0, whole, self._window):
                self._judge(thinned(audio[start : start + self._window], self._step))

    def finish(self) -> None:
        """The input has ended. Look at what there is of the first excerpt."""
        if self._heard < _windows(self._manner.looks_s[-1]):
            self._excerpt += [thinned(block, self._step) for block in self._waiting]
            self._examine()

    def passing(self, blocks: Iterable[Audio]) -> Iterator[Audio]:
        for block in blocks:
            self.look_at(block)
            yield block
        self.finish()

    def _judge(self, window: Audio) -> None:
        products = covariances(window)
        if products.max() > SILENCE:
            self._runs = {fault: self._runs.get(fault, 0) + 1 for fault in plain_faults(products)}
            for fault, run in self._runs.items():
                if run >= _windows(self._manner.patience_s):
                    self._tell(fault)
        elif not self._heard:
            self._silent += 1
            if self._silent == _windows(_SILENT_S) and self._manner is LIVE:
                self._report("nothing has come from the input yet; is it muted?")
            return
        self._gather(window)

    def _gather(self, window: Audio) -> None:
        looks = [_windows(seconds) for seconds in self._manner.looks_s]
        due = self._heard % _windows(_ROUND_S) < looks[-1]
        self._heard += 1
        if not (due and self.concerns.kinds - _PLAIN):
            self._excerpt = []
            return
        self._excerpt.append(window)
        if self._heard in looks or len(self._excerpt) == looks[-1]:
            self._examine()

    def _examine(self) -> None:
        if self._excerpt and self.concerns.kinds:
            for fault in examine(_joined(self._excerpt), self._rate):
                self._tell(fault)

    def _tell(self, fault: Fault) -> None:
        kind, channel = fault.kind, 0 if fault.kind is Kind.CLOSE else fault.channel
        alike = USELESS if kind in USELESS - _PLAIN else {kind}
        if kind not in self.concerns.kinds or any((each, channel) in self._told for each in alike):
            return
        self._told.add((kind, channel))
        if sum(told is kind for told, _ in self._told) <= _MOST_OF_A_KIND:
            self._report(self._in_words(fault))

    def _in_words(self, fault: Fault) -> str:
        if fault.kind is Kind.CLOSE:
            return "the microphones seem to be close, one on each person; use the preset `podcast`"
        if fault.kind is Kind.TOGETHER:
            return "the microphones seem to stand together; use the preset `two-talkers` or `array`"
        name, other = self._names[fault.channel], self._names[fault.other]
        text = f"{name} is {fault.problem(other)}"
        if fault.kind is Kind.DEAD and fault.channel == 0 and self.concerns.as_first_hears:
            text += f", so the outputs are as {other} hears them"
        return f"{text}; {self._manner.remedies[fault.kind]}"


def _joined(blocks: Sequence[Audio]) -> Audio:
    """With each channel in one piece, as `thinned` leaves them."""
    rows = np.empty((blocks[0].shape[1], sum(map(len, blocks))), np.float32)
    return np.concatenate([block.T for block in blocks], axis=1, out=rows).T


def _windows(seconds: float) -> int:
    return round(seconds / _WINDOW_S)
