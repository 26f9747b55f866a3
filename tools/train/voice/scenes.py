"""What one microphone hears of a voice in noise."""

from collections import deque

import numpy as np

from tools.train.corpus import RATE, Corpus, Sound
from tools.train.sounds.noises import noise
from tools.train.sounds.shaping import (
    between,
    colour,
    filtered,
    levelled,
    passband,
    reverberation,
    turns,
    wandering,
    white,
)
from tools.train.sounds.voices import voice

SPOKEN = 0.75  # the share of voices that are plain speech


class Scenes:
    """Making a sound takes longer than learning from it, so each is drawn on a few times."""

    def __init__(self, corpus: Corpus, frames: int, seed: int, pool: int) -> None:
        self.corpus, self.frames, self.random = corpus, frames, np.random.default_rng(seed)
        self.voices: deque[Sound] = deque(maxlen=pool)
        self.noises: deque[Sound] = deque(maxlen=pool)

    def renew(self, count: int) -> None:
        for _ in range(count):
            self.voices.append(self._voice())
            self.noises.append(noise(self.random, self.corpus, self.frames))

    def draw(self) -> tuple[Sound, Sound]:
        """The microphone, at a level of one, and the voice in it."""
        random, frames = self.random, self.frames
        wanted, rest = self._any(self.voices), self._any(self.noises)
        if random.random() < 0.25:
            wanted *= turns(random, frames, 6, 5)
        while random.random() < 0.3:
            other = self._any(self.noises) * between(random, 0.15, 1.5)
            rest += other * turns(random, frames, 5, 5) if random.random() < 0.4 else other
        ratio_db = random.choice(
            [random.uniform(-4, 12), random.uniform(12, 30), random.uniform(35, 70)],
            p=[0.68, 0.23, 0.09],
        )
        if ratio_db > 30 and random.random() < 0.5:  # a clean recording keeps its breath and rumble
            rumble = filtered(
                white(random, frames), passband(frames, 3, between(random, 12, 45), 8)
            )
            wanted += levelled(rumble * np.exp(wandering(random, frames, 4))) * between(
                random, 0.03, 0.4
            )
        mix = wanted + levelled(rest) * float(10 ** (-ratio_db / 20))
        if random.random() < 0.2:
            mix, wanted = self._mishap(mix, wanted)
        scale = 1 / (mix.std() + np.float32(1e-9))
        hiss = white(random, frames) * between(random, 0.0002, 0.008)
        return mix * scale + hiss, wanted * scale

    def _any(self, sounds: deque[Sound]) -> Sound:
        return np.roll(sounds[self.random.integers(len(sounds))], self.random.integers(self.frames))

    def _voice(self) -> Sound:
        random, frames = self.random, self.frames
        response = colour(random, frames, random.choice([1, 3, 5]), random.choice([4, 8, 16]))
        spoken = random.random() < SPOKEN
        if not spoken and random.random() < 0.35:  # singers like halls, and studios add them
            response = response * reverberation(random, frames, random.uniform(2, 16), 3.5)
        elif random.random() < 0.3:
            response = response * reverberation(random, frames, random.uniform(-2, 18))
        if random.random() < 0.15:
            response = response * passband(frames, 100, between(random, 3400, 7800), 60)
        return levelled(filtered(voice(random, self.corpus, frames, spoken), response))

    def _mishap(self, mix: Sound, wanted: Sound) -> tuple[Sound, Sound]:
        random, frames = self.random, self.frames
        match random.choice(["telephone", "narrow", "clipping", "mute", "mute", "gain"]):
            case "telephone":
                band = passband(frames, between(random, 150, 400), 3500, 60)
                return filtered(mix, band), filtered(wanted, band)
            case "narrow":
                band = passband(frames, 20, random.uniform(3800, 7800), 100)
                return filtered(mix, band), filtered(wanted, band)
            case "clipping":
                gain = np.minimum(1, random.uniform(1.5, 4) * mix.std() / (abs(mix) + 1e-9))
            case "mute":
                gain = np.ones(frames, np.float32)
                gain[random.integers(2) * RATE : random.integers(2 * RATE, frames - RATE)] = 0
            case _:
                gain = between(random, 0.05, 0.5) ** turns(random, frames, 6, 6)
        return mix * gain, wanted * gain
