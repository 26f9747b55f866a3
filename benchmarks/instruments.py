"""How well are two taught instruments separated, also when they are played otherwise than taught?

    python -m benchmarks.instruments CORPUS CASE... [--sets SET,...]

A case is a preset or a whole-file method, with any settings: duet, or t-nmf:nu=1,bases=32.
untaught-cepstral-nmf gets no lessons, and is scored in the better order of its channels.
Prints the mean SDR improvement in dB for each of these sets of pairs:

    sampled     the suite `duets`
    vibrato     the same, 8 to 18 cents off pitch, with up to 25 cents of vibrato
    room        half of that, and each instrument somewhere in a measured office
    stems       studio recordings: the first 60% of each teaches, and the rest is mixed
    players     the suite `players`: real players, taught by another piece
    short       the same, with the first eight seconds of each lesson
    swapped     the same, with lesson and piece exchanged
    elsewhere   `players` in that office, while the lessons stay as they were recorded
"""

import argparse
import itertools
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
from scipy import signal

import streamsep
from benchmarks.quality.audio import RATE
from benchmarks.quality.mixing import with_self_noise
from benchmarks.quality.scores import score_blind, score_taught
from streamsep.learn.instruments import trainer
from streamsep.learn.model import save_model
from streamsep.learn.teach import train
from streamsep.nodes._ensemble import BASES, WINDOW
from streamsep.offline import METHODS

UNTAUGHT = "untaught-"
# Cents off pitch, cents of vibrato, and its frequency.
MANNERS = {
    "oboe": (18, 15, 5.5),
    "clarinet": (-14, 6, 5),
    "piano": (8, 0, 1),
    "cello": (-10, 25, 6),
}
STEMS = [
    ("nz-guitar", "nz-vocals"),
    ("nz-synth", "nz-drums"),
    ("nz-guitar", "nz-synth"),
    ("roads-piano", "roads-vocals"),
    ("roads-guitar", "roads-bass"),
    ("roads-guitar", "roads-vocals"),
]
PLAYERS = [
    ("violin", "clarinet"),
    ("violin", "bassoon"),
    ("clarinet", "saxophone"),
    ("saxophone", "bassoon"),
]
# The recording that teaches, for how many seconds, and the one that is played.
LESSONS = {
    "players": ("lesson", 60, "tune"),
    "short": ("lesson", 8, "tune"),
    "swapped": ("tune", 60, "lesson"),
}
SETS = ("sampled", "vibrato", "room", "stems", *LESSONS, "elsewhere")


class Player(NamedTuple):
    lesson: Path
    sound: np.ndarray


Duet = tuple[Player, ...]


def bent(sound: np.ndarray, cents: float, depth: float, hertz: float) -> np.ndarray:
    seconds = np.arange(len(sound)) / RATE
    wobble = np.sin(2 * np.pi * hertz * seconds + 2 * np.sin(1.8 * seconds))
    places = np.cumsum(2 ** ((cents + depth * wobble) / 1200))
    fine = signal.resample_poly(sound, 8, 1)
    return np.interp(8 * places, np.arange(len(fine)), fine, right=0)


def in_office(corpus: Path, sound: np.ndarray, seat: int) -> np.ndarray:
    room = soundfile.read(corpus / f"rooms/office/{2 * seat + 1}.wav")[0][:, 0]
    return signal.fftconvolve(sound, room)[: len(sound)]


def takes(corpus: Path, name: str, seat: int) -> Iterator[Player]:
    """As taught, with vibrato, and in a room."""
    tune = soundfile.read(corpus / f"instruments/{name}-tune.flac")[0]
    cents, depth, hertz = MANNERS[name]
    in_room = in_office(corpus, bent(tune, cents / 2, depth / 2, hertz), seat)
    for sound in (tune, bent(tune, cents, depth, hertz), in_room):
        yield Player(corpus / f"instruments/{name}-scale.flac", sound)


def stem(corpus: Path, name: str, scratch: Path) -> Player:
    sound, lesson = soundfile.read(corpus / f"music/{name}.flac")[0], scratch / f"{name}.wav"
    soundfile.write(lesson, sound[: len(sound) * 6 // 10], RATE, "FLOAT")
    return Player(lesson, sound[len(sound) * 6 // 10 :])


def real_player(corpus: Path, name: str, title: str, scratch: Path) -> Player:
    teaches, seconds, played = LESSONS[title]
    heard, piece = (
        soundfile.read(corpus / f"players/{name}-{x}.flac")[0] for x in (teaches, played)
    )
    lesson = scratch / f"{name}-{title}.wav"
    soundfile.write(lesson, heard[: seconds * RATE], RATE, "FLOAT")
    return Player(lesson, piece[: 24 * RATE])


def suites(corpus: Path, scratch: Path) -> dict[str, list[Duet]]:
    players = zip(*(takes(corpus, name, seat) for seat, name in enumerate(MANNERS)), strict=True)
    pairs = [list(itertools.combinations(quartet, 2)) for quartet in players]
    stems = [tuple(stem(corpus, name, scratch) for name in names) for names in STEMS]
    real = [
        [tuple(real_player(corpus, name, title, scratch) for name in names) for names in PLAYERS]
        for title in LESSONS
    ]
    elsewhere = [
        tuple(Player(p.lesson, in_office(corpus, p.sound, seat)) for seat, p in enumerate(duet))
        for duet in real[0]
    ]
    sets: list[Any] = [*pairs, stems, *real, elsewhere]
    return dict(zip(SETS, sets, strict=True))


@cache
def trained(lesson: Path, scratch: Path, window_ms: float, bases: int) -> Path:
    model = scratch / f"{lesson.stem}-{window_ms}-{bases}.model"
    save_model(train([lesson], trainer({"window_ms": window_ms, "bases": bases})), model)
    return model


def separated(case: str, mix: np.ndarray, duet: Duet, scratch: Path) -> np.ndarray:
    name, _, listed = case.partition(":")
    settings = dict(setting.split("=") for setting in listed.split(",") if setting)
    if name.startswith(UNTAUGHT):
        return streamsep.separate(name.removeprefix(UNTAUGHT), mix, RATE, settings=settings)
    window_ms, bases = (p.parse(settings.get(p.name, p.default)) for p in (WINDOW, BASES))
    lessons = [trained(player.lesson, scratch, window_ms, bases) for player in duet]
    if name in METHODS:
        return streamsep.separate(name, mix, RATE, teach=lessons, settings=settings)
    addressed = {f"split.{key}": value for key, value in settings.items()}
    processor = streamsep.load(name, RATE, teach=lessons, settings=addressed)
    return processor.process(np.pad(mix, (0, processor.latency)))[processor.latency :]


def score(case: str, duet: Duet, skip_s: int, scratch: Path) -> float:
    sources = [0.05 * player.sound / player.sound.std() for player in duet]
    mix = with_self_noise(np.sum(sources, axis=0))
    outputs = separated(case, mix, duet, scratch).astype(float)
    scored = slice(skip_s * RATE, None)
    references = [source[scored, None] for source in sources]
    scorer = score_blind if case.startswith(UNTAUGHT) else score_taught
    return scorer(references, mix[scored, None], outputs[scored])["sdri"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("corpus", type=Path, help="the full corpus of docs/quality.md")
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--sets", type=lambda text: text.split(","), default=SETS)
    args = parser.parse_args()
    if unknown := set(args.sets) - set(SETS):
        parser.error(f"there is no set {min(unknown)}; choose from {', '.join(SETS)}")
    with tempfile.TemporaryDirectory() as scratch:
        duets = suites(args.corpus, Path(scratch))
        for case in args.cases:
            print(case, end="")
            for title in args.sets:
                skip_s = 0 if title == "stems" else 2
                gains = [score(case, duet, skip_s, Path(scratch)) for duet in duets[title]]
                print(f"  {title} {np.mean(gains):.1f}", end="", flush=True)
            print()


if __name__ == "__main__":
    main()
