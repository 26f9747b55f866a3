"""What a headset hears in company: talkers and noise around a head that moves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, interpolate, signal

from tools.train.corpus import RATE, Corpus, Sound
from tools.train.ears.acoustics import HERTZ, SIZE, Room, Spectra, at_ears, random_head
from tools.train.sounds.shaping import colour_at, stretched

BLOCK = 2048  # samples between the poses of the head
EDGE_DEG = 10  # beyond the beam, over which a talker stops being wanted
USUAL_WIDTH_DEG = 60
STEERED, STILL = 0.3, 0.3  # the shares of scenes that look aside, and with the head at rest


@dataclass(frozen=True)
class Scene:
    """Sounds are ears by samples."""

    wanted: Sound
    rivals: Sound
    noise: Sound
    look_deg: float
    width_deg: float

    def mixed(self, random: np.random.Generator) -> tuple[Sound, Sound, float]:
        """The microphones, the wanted sound and the look, at new levels and perhaps mirrored."""
        rivals, noise, hiss = 10 ** (random.uniform([-4, -5, -60], [4, 5, -38]) / 20)
        mix = self.wanted + float(rivals) * self.rivals + float(noise) * self.noise
        mix += float(hiss * mix.std()) * random.standard_normal(mix.shape, np.float32)
        side, scale = random.choice([-1, 1]), 1 / (mix.std() + np.float32(1e-9))
        return mix[::side] * scale, self.wanted[::side] * scale, float(side * self.look_deg)


class Scenes:
    def __init__(self, corpus: Corpus, rooms: int, seed: int) -> None:
        self.corpus = corpus
        self.random = np.random.default_rng(seed)
        self.rooms = [Room(self.random) for _ in range(rooms)]

    def draw(self, seconds: float) -> Scene:
        random, blocks = self.random, int(np.ceil(seconds * RATE / BLOCK)) + 1
        room = self.rooms[random.integers(len(self.rooms))]
        head = random_head(random, self.corpus.heads) * colour_at(random, HERTZ, 2.5)
        look = random.uniform(-90, 90) if random.random() < STEERED else 0.0
        width = random.uniform(20, 160) if random.random() < 0.27 else USUAL_WIDTH_DEG
        places = self._places(look, width / 2)
        yaw = self._yaw(blocks, [place - look for place, _ in places])

        parts = np.zeros((2, blocks, 2, len(HERTZ)), np.complex64)
        fields = random.permutation(len(room.talkers))
        for (place, level_db), field in zip(places, fields, strict=False):
            dry = self._voice(blocks, pauses=random.random() < 0.35) * 10 ** (level_db / 20)
            side = np.degrees(np.arcsin(np.sin(np.radians(place - yaw))))
            share = np.clip(1 - (abs(side - look) - width / 2) / EDGE_DEG, 0, 1)
            heard = self._heard(dry, at_ears(room.talkers[field], head, place - yaw))
            for part, weight in zip(parts, [share, 1 - share], strict=True):
                if weight.any():
                    part += heard * weight.astype(np.float32)[:, None, None]
        if random.random() < 0.1:
            dry = self._voice(blocks, pauses=True) * 10 ** (random.uniform(7, 17) / 20)
            parts[0] += self._heard(dry, at_ears(room.mouth, head, np.zeros(1)))

        frames = int(seconds * RATE)
        scale = np.float32(1 / np.sqrt(np.mean(abs(head[0, :, 100:1200]) ** 2)))
        sounds = [*parts, self._noise(room, head, blocks, quiet=len(places) > 1)]
        wanted, rivals, noise = (scale * _overlap_add(part)[:, :frames] for part in sounds)
        return Scene(wanted, rivals, noise, look, width)

    def _places(self, look: float, half: float) -> list[tuple[float, float]]:
        """Each talker's direction and level in dB: those in the beam, then the rivals."""
        random = self.random
        usual = 2 * half == USUAL_WIDTH_DEG
        inside = random.choice(3, p=[0.04, 0.86, 0.1] if usual else [0.04, 0.51, 0.45])
        sides = list(random.uniform(max(look - half, -90), min(look + half, 90), inside))
        if inside and usual:  # the first is faced
            sides[0] = np.clip(look + random.normal(0, half / 3), -90, 90)
        outside = np.flatnonzero(abs(np.arange(-90, 91) - look) > half + EDGE_DEG) - 90.0
        if len(outside):
            sides += list(random.choice(outside, random.choice(4, p=[0.2, 0.52, 0.22, 0.06])))
        levels = random.normal(0, 2, len(sides)) - (np.arange(len(sides)) > 1) * 2
        behind = random.random(len(sides)) < np.where(np.arange(len(sides)) < inside, 0.05, 0.25)
        return list(zip(np.where(behind, 180 - np.array(sides), sides), levels, strict=True))

    def _yaw(self, blocks: int, others: list[float]) -> NDArray[np.float64]:
        """Where the head points in each block. It sways, and may turn to someone else."""
        random, seconds = self.random, np.arange(blocks) * BLOCK / RATE
        if random.random() < STILL:
            return np.zeros(blocks)
        knots = np.arange(-2, seconds[-1] + 3, random.uniform(0.7, 1.6))
        sway = random.normal(0, np.exp(random.uniform(np.log(1.5), np.log(14))), len(knots))
        yaw = interpolate.CubicSpline(knots, sway)(seconds)
        if len(others) > 1 and abs(others[-1]) < 100 and random.random() < 0.25:
            start = random.uniform(0.2, 0.7) * seconds[-1]
            yaw += others[-1] * np.clip((seconds - start) / random.uniform(0.3, 0.9), 0, 1)
        return yaw

    def _voice(self, blocks: int, pauses: bool) -> Sound:
        random, frames = self.random, (blocks - 1) * BLOCK
        sounds = self.corpus.singing if random.random() < 0.03 else self.corpus.speech
        dry = _excerpt(random, sounds, frames)
        if not pauses:
            return dry
        turns = np.cumsum(random.uniform(0.5, 5, blocks)) * RATE
        speaks = (np.searchsorted(turns, np.arange(0, frames, 256)) + random.integers(2)) % 2
        return dry * np.interp(np.arange(frames) / 256, np.arange(len(speaks)), speaks)

    def _noise(self, room: Room, head: Spectra, blocks: int, quiet: bool) -> Spectra:
        """One kind of noise from three far places, or from one near place."""
        random, frames = self.random, (blocks - 1) * BLOCK
        total = np.zeros((blocks, 2, len(HERTZ)), np.complex64)
        if random.random() < (0.5 if quiet else 0.15):
            return total
        babble, sounds = random.random() < 0.45, self.corpus.noise
        sounds = [sounds[random.integers(len(sounds))]]
        fields = room.noises if babble or random.random() < 0.8 else room.talkers[:1]
        for field in fields:
            dry = _excerpt(random, sounds, frames)
            if babble:
                voices = [_excerpt(random, self.corpus.speech, frames) for _ in range(3)]
                dry = (0.5 * dry + sum(voices) + sum(np.roll(voices, frames // 2, 1))) / 2.5
            total += self._heard(dry, at_ears(field, head, random.uniform(0, 360, 1)))
        level_db = random.uniform(-20, -3) if quiet else random.uniform(-12, 2)
        return total * np.float32(10 ** (level_db / 20) / np.sqrt(len(fields)))

    def _heard(self, dry: Sound, responses: Spectra) -> Spectra:
        spectra = fft.rfft(_blocks(dry), SIZE) * colour_at(self.random, HERTZ, 2)
        return spectra[:, None] * responses


def _excerpt(random: np.random.Generator, sounds: list[Sound], frames: int) -> Sound:
    """Of any sound, a little faster or slower, at a level of one unless it falls in a pause."""
    sound, speed = sounds[random.integers(len(sounds))], np.exp(random.uniform(-0.14, 0.14))
    played = stretched(random, sound, frames, speed)
    return (played / (played.std() + 0.1 * sound[::64].std() + 1e-9)).astype(np.float32)


def _blocks(dry: Sound) -> Sound:
    """Overlapping pieces that add up to the sound. The first is centred on its start."""
    padded = np.pad(dry.astype(np.float32), BLOCK)
    pieces = np.lib.stride_tricks.sliding_window_view(padded, 2 * BLOCK)[::BLOCK]
    return pieces * signal.windows.hann(2 * BLOCK, sym=False).astype(np.float32)


def _overlap_add(spectra: Spectra) -> Sound:
    blocks, spans = len(spectra), SIZE // BLOCK
    total = np.zeros((blocks + spans, 2, BLOCK), np.float32)
    if spectra.any():
        pieces = fft.irfft(spectra).reshape(blocks, 2, spans, BLOCK)
        for span in range(spans):
            total[span : span + blocks] += pieces[:, :, span]
    return total[1:].transpose(1, 0, 2).reshape(2, -1)
