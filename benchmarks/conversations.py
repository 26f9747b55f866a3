"""Conversations that the quality suites lack, drawn at random from their full corpus.

    python -m benchmarks.conversations CORPUS [--seed 0] [--scenes 12] [--seconds N]
                                       [KIND...] [--tune NAME=VALUE] [--without RULE]

A talker's home is the output that mostly carries them. They are astray while another output is
3 dB louder, and have swapped if that lasts for 1.5 s of their speech in a row. That is judged once
they have spoken for 3 s, in the moments when they speak alone. The gain is in SI-SDR, from when
all have spoken for 3 s.

The last two options can be repeated. Their names are those of streamsep/nodes/_ilrma_tuning.py.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import groupby, permutations
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

import streamsep
from streamsep.cli.output import print_table
from streamsep.nodes._ilrma_tuning import RULES, Tuning, overridden
from streamsep.offline.scoring import gains, si_sdr

RATE = 16000
MOMENT = RATE // 2
NEW_MOMENTS = 6

Samples = NDArray[np.floating]


@dataclass(frozen=True)
class Kind:
    seconds: int = 60
    talkers: int = 2
    microphones: int = 2
    turn_s: tuple[float, float] = (2, 8)
    pause_s: tuple[float, float] = (-0.5, 1)  # below zero, turns overlap
    second_db: float = 0
    decay_s: float = 0  # of reverberation that is added, as loud as all that the room gives
    together: bool = False  # all speak at once
    movers: int = 0  # half way, so many talkers go elsewhere, between turns if they take any


KINDS = {
    "turns": Kind(),
    "quiet": Kind(second_db=-10),
    "reverberant": Kind(decay_s=0.8),
    "lone": Kind(talkers=1),
    "moves": Kind(movers=1),
    "long": Kind(600, turn_s=(1, 45), pause_s=(-1, 20)),
    "together-quiet": Kind(20, second_db=-10, together=True),
    "together-reverberant": Kind(20, decay_s=0.8, together=True),
    "spare": Kind(20, microphones=4, together=True),
    "spare-turns": Kind(microphones=4),
    "both-move": Kind(movers=2),
    "together-moves": Kind(30, together=True, movers=1),
}
HEAD = ["left90", "left45", "front", "right45", "right90"]


class SceneMaker:
    """Draws scenes: a mixture, and each talker as the first microphone hears them."""

    def __init__(self, corpus: Path, seed: int) -> None:
        self.corpus, self.random = corpus, np.random.default_rng(seed)

    def scene(self, kind: Kind) -> tuple[Samples, Samples]:
        voices = self.random.choice(sorted(self.corpus.glob("speech*/*")), kind.talkers, False)
        places = [self.reverberate(place, kind.decay_s) for place in self.places(kind)]
        images = np.zeros((kind.talkers, kind.seconds * RATE, kind.microphones), np.float32)
        for talker, start, frames in self.turns(kind):
            late = start >= kind.seconds * RATE // 2
            moved = late and talker < kind.movers
            speech = soundfile.read(voices[talker])[0]
            if kind.movers:  # words said again would give the voice away
                speech = np.array_split(speech, 2)[late]
            words = self.words(speech, frames) * 10 ** (talker * kind.second_db / 20)
            heard = signal.oaconvolve(words[:, None], places[talker + 2 * moved], axes=0)
            stretch = images[talker, start : start + len(heard)]
            stretch += heard[: len(stretch)]
        hiss = self.random.standard_normal(images.shape[1:], np.float32)
        level = 0.03 * 10 ** (self.random.uniform(-60, -30) / 20)
        return images.sum(0) + np.float32(level) * hiss, images[..., 0]

    def places(self, kind: Kind) -> list[Samples]:
        rooms = [["office/" + name for name in "123456789"]] * 2
        if kind.microphones == 2:
            rooms.append(["head/" + name for name in HEAD])
            if not kind.movers:
                rooms.append([["e2a/050", "e2a/130"], ["jr2/060", "jr2/120"]][self.pick(2)])
        names = self.random.permutation(rooms[self.pick(len(rooms))])[:4]
        places = [soundfile.read(self.corpus / f"rooms/{name}.wav")[0] for name in names]
        microphones = np.sort(self.random.choice(places[0].shape[1], kind.microphones, False))
        return [place[:, microphones] for place in places]

    def pick(self, count: int) -> int:
        return int(self.random.integers(count))

    def reverberate(self, place: Samples, decay_s: float) -> Samples:
        place = place / np.sqrt((place**2).sum(0).mean())
        if not decay_s:
            return place
        taps = np.arange(int(decay_s * RATE))[:, None]
        tail = self.random.standard_normal((len(taps), place.shape[1])) * 1e-3 ** (taps / len(taps))
        tail[: abs(place).argmax(0).max() + RATE // 100] = 0
        tail /= np.sqrt((tail**2).sum(0))
        tail[: len(place)] += place[: len(tail)]
        return tail / np.sqrt(2)

    def turns(self, kind: Kind) -> Iterator[tuple[int, int, int]]:
        """Who speaks, from which frame, for how many."""
        if kind.together:
            length = kind.seconds * RATE // (2 if kind.movers else 1)
            for start in range(0, kind.seconds * RATE, length):
                yield from ((talker, start, length) for talker in range(kind.talkers))
            return
        talker, time = self.pick(kind.talkers), self.random.uniform(0, 2)
        while time < kind.seconds:
            length = self.random.uniform(*kind.turn_s)
            yield talker, int(time * RATE), int(length * RATE)
            time += length + self.random.uniform(*kind.pause_s)
            talker = (talker + 1) % kind.talkers

    def words(self, speech: Samples, frames: int) -> Samples:
        words = np.resize(np.roll(speech, self.pick(len(speech))), frames)
        return 0.03 * words / speech.std() * signal.windows.tukey(frames, 0.04 * RATE / frames)


def moments(rows: Samples) -> Samples:
    """The power of each row in each moment."""
    return (rows.reshape(len(rows), -1, MOMENT) ** 2).mean(2)


def speaking(sources: Samples) -> NDArray[np.bool_]:
    power = moments(sources)
    return power > 0.05 * np.quantile(power, 0.9, axis=1, keepdims=True)


def strays(sources: Samples, outputs: Samples) -> list[NDArray[np.bool_]]:
    """For each talker and each moment that counts: whether they are away from home."""
    power, heard, speaks = moments(sources), moments(outputs), speaking(sources)
    counts = speaks & (speaks.cumsum(1) > NEW_MOMENTS) & (power > 0.95 * power.sum(0))
    away = heard.max(0) > 2 * heard
    choices = [
        [away[home, counts[talker]] for talker, home in enumerate(homes)]
        for homes in permutations(range(len(outputs)), len(sources))
    ]
    return min(choices, key=lambda choice: sum(map(np.sum, choice)))


def judge(mix: Samples, sources: Samples, outputs: Samples) -> tuple[float, float, float]:
    """The longest stray in seconds, the share astray, and the gain or a lone talker's SI-SDR."""
    astray = strays(sources, outputs)
    runs = [len(list(run)) for talker in astray for away, run in groupby(talker) if away]
    start = MOMENT * int((speaking(sources).cumsum(1).min(0) > NEW_MOMENTS).argmax())
    sources, outputs = sources[:, start:].astype(float), outputs[:, start:].astype(float)
    if len(sources) == 1:
        gain = max(si_sdr(sources[0], output) for output in outputs)
    else:
        gain = float(np.mean(gains(sources, mix[start:, 0], outputs)))
    return max(runs, default=0) * MOMENT / RATE, sum(runs) / max(1, sum(map(len, astray))), gain


def separate(mix: Samples) -> Samples:
    preset = "two-talkers" if mix.shape[1] == 2 else "array"
    processor = streamsep.load(preset, RATE, channels=mix.shape[1], settings={"split.sources": 2})
    return processor.process(np.pad(mix, [(0, processor.latency), (0, 0)]))[processor.latency :].T


def changes(values: list[str], rules: list[str]) -> dict[str, float]:
    """To the tuning, from texts NAME=VALUE and the rules to switch off."""
    kinds = {field.name: field.type for field in fields(Tuning) if field.name not in RULES}
    found: dict[str, float] = dict.fromkeys(rules, False)
    for text in values:
        name, _, value = text.partition("=")
        try:
            found[name] = kinds[name](value)
        except (KeyError, ValueError):
            raise ValueError(f"{text} does not give a tuned value a number of its kind") from None
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help="the full corpus of docs/quality.md")
    parser.add_argument("kinds", nargs="*", default=list(KINDS), help=", ".join(KINDS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scenes", type=int, default=12, help="of each kind")
    parser.add_argument("--seconds", type=int, help="of each scene, in place of its kind's own")
    parser.add_argument("--tune", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--without", action="append", default=[], choices=RULES)
    arguments = parser.parse_intermixed_args()
    try:
        changed = changes(arguments.tune, arguments.without)
    except ValueError as error:
        parser.error(str(error))
    rows: list[tuple[object, ...]] = [
        ("kind", "swapped", "for 3 s", "longest", "astray", "gain", "worst")
    ]
    for name in arguments.kinds:
        maker = SceneMaker(arguments.corpus, 100 * arguments.seed + list(KINDS).index(name))
        kind = replace(KINDS[name], seconds=arguments.seconds or KINDS[name].seconds)
        scenes = (maker.scene(kind) for _ in range(arguments.scenes))
        with overridden(**changed):
            results = [judge(*scene, separate(scene[0])) for scene in scenes]
        longest, astray, gain = np.array(results).T
        swapped = (np.count_nonzero(longest >= seconds) for seconds in (1.5, 3))
        figures = f"{astray.mean():.1%}", f"{gain.mean():.1f}", f"{gain.min():.1f}"
        rows.append((name, *swapped, longest.max(), *figures))
    print_table(rows)


if __name__ == "__main__":
    main()
