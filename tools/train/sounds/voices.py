"""Voices that speak, sing, whisper and laugh. The training audio has little but the first."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from tools.train.corpus import RATE, Corpus, Sound
from tools.train.sounds.shaping import Random, between, levelled, stretched, turns, wandering, white

HOP, SIZE = 256, 512  # of the vocoder
WINDOW = np.sin(np.pi * (np.arange(SIZE, dtype=np.float32) + 0.5) / SIZE)


def voice(random: Random, corpus: Corpus, frames: int, spoken: float) -> Sound:
    """At a level of one. It is plain speech with the probability `spoken`."""
    others = [_held, _held, _melody, _melody, _melody, _song, _song, _song, _whisper, _laughter]
    kind = speech if random.random() < spoken else others[random.integers(len(others))]
    return levelled(kind(random, corpus, frames))


def speech(random: Random, corpus: Corpus, frames: int) -> Sound:
    speed = np.exp(random.choice([0, 0.06, 0.14]) * random.standard_normal() + 0.01)
    return stretched(random, corpus.speech[random.integers(len(corpus.speech))], frames, speed)


def _held(random: Random, corpus: Corpus, frames: int) -> Sound:
    singer = corpus.singing[random.integers(len(corpus.singing))]
    return stretched(random, singer, frames, between(random, 0.75, 1.4))


def _tune(random: Random, frames: int) -> NDArray[np.float64]:
    """A factor on the pitch: notes with glides between them, vibrato and a little unsteadiness."""
    ticks, note_s = frames // 16, between(random, 0.25, 2)
    starts = np.cumsum(random.uniform(0.3, 1.7, 200)) * note_s * 1000
    notes = np.cumsum(random.choice([-5, -3, -2, -2, -1, 0, 1, 2, 2, 3, 5], 201))
    notes = abs((notes + 6) % 24 - 12) - 6.0
    line = notes[np.searchsorted(starts, np.arange(ticks))]
    for _ in range(2):
        line = ndimage.uniform_filter1d(line, int(between(random, 25, 140)))
    depth = random.choice([0, 0.3, 0.8]) * (1 + wandering(random, frames, 1)[::16]).clip(0, 2)
    line += depth * np.sin(2 * np.pi * random.uniform(4.5, 7) * np.arange(ticks) / 1000)
    line += 0.1 * wandering(random, frames, 6)[::16] + 0.04 * wandering(random, frames, 60)[::16]
    return (2 ** (line / 12)).repeat(16)


def _melody(random: Random, corpus: Corpus, frames: int) -> Sound:
    """Held notes, played faster and slower."""
    singer = corpus.singing[random.integers(len(corpus.singing))]
    fine = stretched(random, singer, 3 * frames, 0.5)
    places = np.cumsum(2 * _tune(random, frames)).astype(np.float64) % (len(fine) - 1)
    below = places.astype(int)
    sung = fine[below] + (places - below) * (fine[below + 1] - fine[below])
    return sung * np.exp(0.3 * wandering(random, frames, 4))


def _song(random: Random, corpus: Corpus, frames: int) -> Sound:
    """Words, drawn out and set to a tune."""
    pitch = between(random, 110, 520) * _tune(random, frames)
    words = speech(random, corpus, frames)
    return _vocoded(random, words, pitch, between(random, 0.02, 0.3), between(random, 1.5, 8))


def _whisper(random: Random, corpus: Corpus, frames: int) -> Sound:
    return _vocoded(random, speech(random, corpus, frames), None, 1, 1)


def _laughter(random: Random, corpus: Corpus, frames: int) -> Sound:
    """A breathy vowel in bursts, whose pitch falls in each."""
    beat = np.cumsum(random.uniform(4, 6.5) * np.exp(0.1 * wandering(random, frames, 2))) / RATE % 1
    pitch = between(random, 160, 450) * np.exp(0.2 * wandering(random, frames, 1.5) - 0.25 * beat)
    vowel = _vocoded(random, speech(random, corpus, frames), pitch, random.uniform(0.2, 0.9), 8)
    bursts = np.sin(np.pi * (beat / random.uniform(0.45, 0.8)).clip(0, 1) ** 0.6) + 0.05
    return vowel * bursts * turns(random, frames, 2.5, 1.5)


def _vocoded(
    random: Random, words: Sound, pitch: NDArray | None, breath: float, slowing: float
) -> Sound:
    """The words' spectral envelope on a new source. Only vowels are slowed."""
    frames, powers = len(words), abs(_analysed(words)) ** 2 + 1e-12
    envelopes = np.sqrt(ndimage.uniform_filter1d(ndimage.uniform_filter1d(powers, 8), 7).clip(0))
    lows, total = powers[:, 3:40].sum(1), powers.sum(1)
    voiced = (2.5 * lows / total - 0.7).clip(0, 1) * (total > 0.004 * total.mean())
    lengths = 1 + (slowing - 1) * voiced * (total > 0.15 * total.mean())
    places = np.interp(np.arange(len(total)), np.cumsum(lengths), np.arange(len(total)) * 0.999)
    below, beyond = places.astype(int), (places % 1).astype(np.float32)[:, None]
    envelopes = envelopes[below] * (1 - beyond) + envelopes[below + 1] * beyond
    source, voiced = _analysed(white(random, frames)), voiced[below, None].astype(np.float32)
    height = np.linspace(0, 1, SIZE // 2 + 1, dtype=np.float32)
    if pitch is None:
        source *= 1 - voiced / (1 + (height / 0.11) ** 4)
    else:
        half = np.pi * (np.cumsum(pitch) / RATE % 1) + 1e-4
        pulses = np.sin((2 * (RATE / 2 // pitch) + 1) * half) / np.sin(half) - 1
        airy = 1 - voiced * (1 - (breath * (0.2 + 4 * height)).clip(0, 1))
        source = airy * source + np.sqrt(1 - airy**2) * _analysed(levelled(pulses))
    pieces = (fft.irfft(source * envelopes) * WINDOW).reshape(-1, 2, HOP)
    return (pieces[:, 0] + np.roll(pieces[:, 1], 1, 0)).ravel()[:frames]


def _analysed(sound: Sound) -> NDArray[np.complex64]:
    padded = np.pad(sound, (0, HOP + -len(sound) % HOP))
    return fft.rfft(np.lib.stride_tricks.sliding_window_view(padded, SIZE)[::HOP] * WINDOW)
