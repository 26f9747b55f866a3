"""What close microphones hear of people around a table.

A talker who sways comes a little nearer along some paths, and goes further along others. So the
echoes are sorted into a few bundles by the way that they leave, and each hears the voice with its
own changing delay.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tools.train.corpus import RATE, Corpus, Sound
from tools.train.sounds.noises import noise
from tools.train.sounds.shaping import (
    between,
    colour,
    filtered,
    levelled,
    passband,
    turns,
    wandering,
    white,
)
from tools.train.sounds.voices import voice

SAMPLES_PER_M = RATE / 343
BUNDLES = (-0.8, 0.0, 0.8)  # cosines with the line of the sway
REVERBERATION_S = (0.15, 0.25, 0.3, 0.4, 0.5, 0.7)
ECHOES = 24  # responses for each of those

Spectrum = NDArray[np.complex64]


@dataclass(frozen=True)
class Scene:
    """Sounds are microphones by samples."""

    own: Sound
    spill: Sound
    noise: Sound

    def mixed(self, random: np.random.Generator) -> tuple[Sound, Sound]:
        """The microphones and their own people, at new gains, and perhaps with a mishap."""
        mics, frames = self.own.shape
        own = self.own.copy()
        mix = (
            own + between(random, 0.6, 1.3) * self.spill + between(random, 0.002, 0.1) * self.noise
        )
        hiss = between(random, 0.0005, 0.01) * np.exp(
            random.normal(0, random.choice([0, 0.8]), mics)
        )
        mix += hiss.astype(np.float32)[:, None] * white(random, mix.size).reshape(mix.shape)
        gains_db = random.normal(0, random.choice([0, 0, 3, 6, 9]), (mics, 1))
        gains = np.repeat(10 ** (gains_db / 20), frames, 1).astype(np.float32)
        if random.random() < 0.12:  # a mute, or a knob
            shut = turns(random, frames, 8, 8)
            gains[random.integers(mics)] *= random.choice([1e-5, 0.003, 0.3, 3]) ** shut
        return mix * gains, own * gains


class Scenes:
    def __init__(self, corpus: Corpus, frames: int, seed: int) -> None:
        self.corpus, self.frames, self.random = corpus, frames, np.random.default_rng(seed)
        self.echoes = [[self._echoes(rt60) for _ in range(ECHOES)] for rt60 in REVERBERATION_S]
        self.noises = [noise(self.random, corpus, frames) for _ in range(40)]

    def draw(self, mics: int) -> Scene:
        random, frames = self.random, self.frames
        room = self.echoes[random.integers(len(self.echoes))]
        critical_m = between(random, 0.35, 1.5)  # where the echoes are as loud as the voice
        own, spill = np.zeros((2, mics, frames // 2 + 1), np.complex64)
        usual_m, at_once = between(random, 0.08, 0.33), random.random() < 0.5
        for talker in range(mics):
            if talker and random.random() < 0.1:  # an unused microphone
                continue
            near_m = usual_m * between(random, 0.7, 1.4)
            bundles = self._swaying(
                self._talk(mics, at_once), random.choice([0, 0.005, 0.02, 0.03])
            )
            level = between(random, 0.45, 1.8) / np.hypot(1 / near_m, 1 / critical_m)
            for mic in range(mics):
                metres = near_m if mic == talker else near_m + between(random, 0.35, 1.6)
                heard = self._heard(bundles, room, metres, critical_m) * level
                if mic == talker:
                    own[mic] = heard * colour(random, frames, 2)
                else:
                    spill[mic] += heard * colour(random, frames, 2)
        hubbub = self.noises[random.integers(len(self.noises))]
        around = [np.roll(hubbub, random.integers(3000)) for _ in range(mics)]
        return Scene(*self._clocked(fft.irfft(np.array([own, spill]))), np.array(around))

    def _talk(self, mics: int, at_once: bool) -> Sound:
        """Turns, and now and then a quiet word in another's."""
        random, frames = self.random, self.frames
        said = voice(random, self.corpus, frames, spoken=0.88)
        if at_once and random.random() < 2 / mics:
            return said
        aside = said
        if random.random() < 0.6:  # through closed lips
            aside = voice(random, self.corpus, frames, spoken=0.4)
            aside = levelled(filtered(aside, passband(frames, 60, between(random, 150, 500), 4)))
        asides = between(random, 0.1, 0.6) * turns(random, frames, 0.7, 4)
        own_turns = turns(random, frames, 7, 3.5 * mics) * (random.random() < 0.85)
        return said * own_turns + aside * asides * (1 - own_turns)

    def _swaying(self, said: Sound, sway_m: float) -> list[Spectrum]:
        spectrum = fft.rfft(said)
        if not sway_m:
            return [spectrum] * len(BUNDLES)
        fine = 2 * fft.irfft(spectrum, 2 * self.frames)
        path = SAMPLES_PER_M * float(sway_m) * wandering(self.random, self.frames, 0.8)
        return [
            fft.rfft(_delayed(fine, cosine * path)) if cosine else spectrum for cosine in BUNDLES
        ]

    def _heard(
        self, bundles: list[Spectrum], room: list[Spectrum], metres: float, critical_m: float
    ) -> Spectrum:
        random = self.random
        direct = np.zeros(self.frames, np.float32)
        direct[round(metres * SAMPLES_PER_M)] = 1 / metres
        direct[round(np.hypot(metres, 0.6) * SAMPLES_PER_M)] = random.random() / (metres + 0.6)
        heard = bundles[random.integers(len(bundles))] * fft.rfft(direct)
        for bundle, echoes in zip(
            bundles, random.choice(len(room), len(bundles), False), strict=True
        ):
            heard += bundle * room[echoes] * (len(bundles) ** -0.5 / critical_m)
        return heard

    def _echoes(self, rt60: float) -> Spectrum:
        """At a power of one; sparse at first."""
        random, seconds = self.random, np.arange(int(rt60 * RATE), dtype=np.float32) / RATE
        density = ((seconds / 0.05) ** 2).clip(1e-3, 1) * (seconds > 0.006)
        pulses = white(random, len(seconds)) * (random.random(len(seconds)) < density)
        tail = levelled(pulses / np.sqrt(density + 0.02) * np.exp(-6.9 * seconds / rt60))
        dull = passband(self.frames, 10, between(random, 4000, 16000), 2)
        return fft.rfft(tail / len(tail) ** 0.5, self.frames) * dull

    def _clocked(self, sounds: Sound) -> Sound:
        """A quarter of the scenes have a recorder or a USB microphone for each person."""
        random = self.random
        if random.random() < 0.25:
            for mic in range(1, sounds.shape[1]):
                late = random.normal(0, random.choice([10, 60, 200]))
                drift = random.normal(0, 1.2e-4) * np.arange(self.frames)
                for part in sounds:
                    fine = 2 * fft.irfft(fft.rfft(part[mic]), 2 * self.frames)
                    part[mic] = _delayed(fine, late + drift)
        return sounds


def _delayed(fine: Sound, samples: NDArray[np.floating]) -> Sound:
    """A sound that is given at twice the rate, with a delay for each sample."""
    steps = np.floor(-2 * samples)
    below = np.arange(0, len(fine), 2) + steps.astype(int)
    first, second = fine.take(below, mode="wrap"), fine.take(below + 1, mode="wrap")
    return first + (-2 * samples - steps).astype(np.float32) * (second - first)
