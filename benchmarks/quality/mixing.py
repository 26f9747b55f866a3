"""From a scene's description to its sound files."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

import numpy as np
from scipy import signal

from benchmarks.quality import spaces
from benchmarks.quality.audio import RATE, Audio, read, write

SELF_NOISE_DB = -50  # of the microphones, below the mixture

Spans = Sequence[Sequence[float]]  # starts and ends, in seconds


class Source(spaces.Position, total=False):
    """Names are paths in the corpus, less `.flac` for sounds and `.wav` for responses."""

    audio: str  # a dry sound, looped to the scene's length
    recorded: str  # or one that the microphones have already heard
    teach: str  # a lesson for it
    db: float  # its level while it sounds
    speaks: Spans  # it is silent outside these
    room: str | list[str]  # a measured response; several make a diffuse field
    moves_to: str  # the response that takes over half-way


class Scene(TypedDict, total=False):
    seconds: float
    sources: Sequence[Source]
    mics: list[int]  # the channels of the measured responses that are used, from 0
    space: spaces.Space  # a simulated room, in place of measured responses
    score: str  # one of scores.SCORERS
    wanted: int  # so many sources are scored, and the others are background
    skip: float  # seconds at the start that are not scored
    ignore: Spans  # nor are these


def build(corpus: Path, scene: Scene, folder: Path, rate: int) -> None:
    """Write mix.wav, source1.wav, ... and, where a source has one, teach1.wav, ..."""
    images = []
    for number, source in enumerate(scene["sources"]):
        heard = _image(corpus, scene, number)
        sounding = np.diff(source.get("speaks", [[0, scene["seconds"]]])).sum() / scene["seconds"]
        level = sounding**0.5 * 10 ** (source.get("db", 0) / 20)
        images.append(heard / heard.std() * level)
    mix = with_self_noise(np.sum(images, axis=0))
    scale = 0.5 / np.abs(mix).max()
    for number, (source, heard) in enumerate(zip(scene["sources"], images, strict=True), 1):
        write(folder / f"source{number}.wav", heard * scale, rate)
        if "teach" in source:
            write(folder / f"teach{number}.wav", read(corpus / f"{source['teach']}.flac"), rate)
    write(folder / "mix.wav", mix * scale, rate)


def with_self_noise(mix: Audio) -> Audio:
    hiss = np.random.default_rng(0).standard_normal(mix.shape)
    return mix + hiss * mix.std() * 10 ** (SELF_NOISE_DB / 20)


def _image(corpus: Path, scene: Scene, number: int) -> Audio:
    """One source as the microphones hear it."""
    source, frames = scene["sources"][number], int(scene["seconds"] * RATE)
    if "recorded" in source:
        return read(corpus / f"{source['recorded']}.flac")[:frames]
    dry = read(corpus / f"{source['audio']}.flac")[:, 0]
    if space := scene.get("space"):
        ring = read(corpus / f"{space['head']}.wav") if "head" in space else None
        return spaces.image(space, source, _played(dry, source, frames), ring, number)

    def heard(room: str, shift: int = 0) -> Audio:
        response = read(corpus / f"{room}.wav")[:, scene.get("mics") or slice(None)]
        sound = _played(np.roll(dry, shift), source, frames)
        return signal.fftconvolve(sound[:, None], response, axes=0)[:frames]

    rooms = source.get("room")
    if rooms is None:
        return _played(dry, source, frames)[:, None]
    if isinstance(rooms, list):
        return np.sum([heard(room, i * len(dry) // len(rooms)) for i, room in enumerate(rooms)], 0)
    if "moves_to" in source:
        moved = np.clip((np.arange(frames) - frames // 2) / (RATE / 2), 0, 1)[:, None]
        return (1 - moved) * heard(rooms) + moved * heard(source["moves_to"])
    return heard(rooms)


def _played(dry: Audio, source: Source, frames: int) -> Audio:
    if "speaks" not in source:
        return np.resize(dry, frames)
    sound = np.zeros(frames)
    for start, end in (np.array(source["speaks"]) * RATE).astype(int):
        fade = signal.windows.tukey(end - start, RATE / 25 / (end - start))
        sound[start:end], dry = np.resize(dry, end - start) * fade, np.roll(dry, start - end)
    return sound
