"""Noises: the recorded ones, and imitations of the many kinds that the training audio lacks."""

import numpy as np
from scipy import fft

from tools.train.corpus import RATE, Corpus, Sound
from tools.train.sounds.shaping import (
    Random,
    between,
    colour,
    filtered,
    levelled,
    passband,
    reverberation,
    stretched,
    turns,
    wandering,
    white,
)
from tools.train.sounds.voices import speech

SECONDS = np.arange(3 * RATE, dtype=np.float32) / RATE


def noise(random: Random, corpus: Corpus, frames: int) -> Sound:
    """Of any kind, in any colour and room, at a level of one."""
    draw = random.random()
    if draw < 0.42:
        recording = corpus.noise[random.integers(len(corpus.noise))]
        sound = stretched(random, recording, frames, np.exp(random.normal(0.05, 0.25)))
    elif draw < 0.52:
        sound = _babble(random, corpus, frames)
    else:
        kinds = [_creaks, *2 * [_rush, _machine, _patter, _birds], *3 * [_typing, _clatter, _notes]]
        sound = kinds[random.integers(len(kinds))](random, frames)
    response = colour(random, frames, random.choice([2, 4, 7]), random.choice([4, 8, 20]))
    if random.random() < 0.45:
        response = response * reverberation(random, frames, random.uniform(-8, 15))
    return levelled(filtered(levelled(sound) + 1e-4 * white(random, frames), response))


def _babble(random: Random, corpus: Corpus, frames: int) -> Sound:
    talkers = [levelled(speech(random, corpus, frames)) for _ in range(4)]
    crowd = sum(
        np.roll(talkers[number % 4], random.integers(frames)) * between(random, 0.5, 1)
        for number in range(int(between(random, 7, 30)))
    )
    return filtered(crowd, reverberation(random, frames, random.uniform(-12, 0)))


def _tinted(random: Random, frames: int) -> Sound:
    """Steady noise, mostly darker than white."""
    slope = passband(frames, between(random, 10, 200), between(random, 40, 6000), 2) + 0.003
    response = slope ** random.uniform(0.3, 1.3) * colour(random, frames, 4, random.choice([6, 40]))
    return levelled(filtered(white(random, frames), response))


def _rush(random: Random, frames: int) -> Sound:
    """Wind, traffic and water: layers that swell, each at its own pace."""
    depth = random.choice([0, 0.3, 0.8])
    return sum(
        _tinted(random, frames)
        * np.exp(depth * wandering(random, frames, between(random, 0.3, 40)))
        for _ in range(2)
    )


def _machine(random: Random, frames: int) -> Sound:
    """Fans, hum and engines: the harmonics of a rotation, and air that throbs with it."""
    hertz = float(
        random.choice([50, 60, 100, 120, between(random, 8, 90), between(random, 20, 250)])
    )
    unsteady = random.choice([0, 0, 0.004, 0.03]) * wandering(random, frames, 0.7)
    turned = np.cumsum(hertz * (1.0 + unsteady), dtype=np.float64) / RATE
    orders = np.arange(min(200, int(7000 / hertz)))
    partials = np.exp(random.normal(0, 1.2, len(orders)) + 6.3j * random.random(len(orders)))
    partials *= (orders > 0) / (1 + orders) ** random.uniform(0.3, 1.6)
    tone = levelled(fft.irfft(partials, 16384))[(turned * 16384).astype(int) % 16384]
    throb = 1 + random.choice([0, 0.4, 1]) * np.sin(
        (2 * np.pi * (turned / random.integers(1, 16) % 1)).astype(np.float32)
    )
    whine = np.sin(
        (2 * np.pi * (turned * between(random, 1100, 7000) / hertz % 1)).astype(np.float32)
    )
    air = _tinted(random, frames) * throb * between(random, 0.1, 4)
    return tone + air + whine * between(random, 0.003, 0.5)


def _knock(random: Random, decay_s: float) -> Sound:
    length = 512 * 2 ** int(np.log2(1 + 5 * decay_s * RATE / 256))
    burst = white(random, length) * np.exp(-SECONDS[:length] / decay_s)
    peak_hz = between(random, 100, 7000)
    tone = passband(length, peak_hz / 4, peak_hz, 2) + between(random, 0.01, 0.5)
    return levelled(filtered(burst, tone * colour(random, length, 6, 30)))


def _thuds(random: Random, count: int) -> list[Sound]:
    peak_hz, decay_s = between(random, 45, 300), between(random, 0.006, 0.06)
    body = passband(4096, peak_hz / 1.5, peak_hz, 4) * colour(random, 4096, 3, 30)
    level, decay = between(random, 0.1, 4), np.exp(-SECONDS[:4096] / decay_s)
    return [
        level * levelled(np.roll(filtered(white(random, 4096) * decay, body), 100))
        for _ in range(count)
    ]


def _ringing(random: Random, hertz: Sound, decays_s: Sound, levels: Sound) -> Sound:
    seconds = SECONDS[: int(5 * decays_s.max() * RATE) + 64, None]
    phases = 6.3 * random.random(len(hertz), np.float32)
    hertz, decays_s = hertz.astype(np.float32), decays_s.astype(np.float32)
    waves = np.sin(2 * np.pi * hertz * seconds + phases) * np.exp((-seconds / decays_s).clip(-30))
    return waves @ (levels * (hertz < RATE / 2)).astype(np.float32)


def _struck(
    random: Random, sounds: list[Sound], times_s: Sound, frames: int, spread: float
) -> Sound:
    """One of the sounds at each of the times, at levels that differ by `spread` nepers."""
    total = np.zeros(frames + len(SECONDS), np.float32)
    starts = (times_s * RATE).astype(int)
    starts = starts[starts < frames]
    levels = np.exp(random.normal(0, spread, len(starts))).astype(np.float32)
    for start, which, level in zip(
        starts, random.integers(len(sounds), size=len(starts)), levels, strict=True
    ):
        total[start : start + len(sounds[which])] += level * sounds[which]
    return total[:frames]


def _times(random: Random, frames: int, per_second: float, evenness: float) -> Sound:
    count = int(1.3 * per_second * frames / RATE) + 3
    return np.cumsum(random.gamma(evenness, 1 / (evenness * per_second), count)) % (
        frames / RATE * 1.3
    )


def _typing(random: Random, frames: int) -> Sound:
    """Keys, steps and switches: each goes down, and comes up."""
    keys = [_knock(random, between(random, 0.001, 0.025)) for _ in range(random.integers(2, 7))]
    if random.random() < 0.5:  # they also shake the desk, and the microphone on it
        keys = [
            np.append(key, 0 * thud)[: len(thud)] + thud
            for key, thud in zip(keys, _thuds(random, len(keys)), strict=True)
        ]
    downs = _times(random, frames, between(random, 1, 11), between(random, 1.5, 12))
    ups = downs + random.uniform(0.04, 0.14, len(downs))
    typed = _struck(random, keys, np.append(downs, ups), frames, 0.5)
    return typed * (0.05 + turns(random, frames, 8, 1))


def _patter(random: Random, frames: int) -> Sound:
    """Fire, rain and applause."""
    decay_s = between(random, 0.0004, 0.012)
    drops = [_knock(random, decay_s * between(random, 0.6, 1.6)) for _ in range(8)]
    times = _times(random, frames, between(random, 6, 200), 1)
    drummed = levelled(_struck(random, drops, times, frames, random.uniform(0.4, 1.3)))
    return drummed + between(random, 0.02, 1) * _tinted(random, frames)


def _clatter(random: Random, frames: int) -> Sound:
    """Dishes, keys and doors: things that ring or thud, and bounce."""
    things = [_knock(random, between(random, 0.005, 0.15)) for _ in range(3)] + _thuds(random, 2)
    for _ in range(random.integers(4)):
        hertz = np.exp(random.uniform(np.log(between(random, 80, 2500)), np.log(7900), 8))
        decays_s = between(random, 0.008, 0.2) * random.uniform(0.2, 1, 8)
        things.append(levelled(_ringing(random, hertz, decays_s, random.random(8) ** 2)))
    hits = _times(random, frames, between(random, 0.5, 4), 1)
    bounces = hits[::2, None] + np.cumsum(random.exponential(0.05, (len(hits[::2]), 3)), 1)
    return _struck(random, things, np.append(hits, bounces), frames, 0.8)


def _birds(random: Random, frames: int) -> Sound:
    """Chirps and trills, and also squeaks and beeps."""
    total = between(random, 0.02, 0.5) * _tinted(random, frames)
    for _ in range(random.integers(1, 4)):
        calls, home_hz, call_s = [], between(random, 1400, 6000), between(random, 0.03, 0.35)
        for _ in range(3):
            length = int(call_s * between(random, 0.6, 1.6) * RATE)
            sweep = random.choice([0.01, 0.1, 0.2]) * wandering(random, length, 2 / call_s)
            trill = random.choice([0, 0.06]) * np.sin(between(random, 100, 700) * SECONDS[:length])
            phase = np.cumsum(2 * np.pi / RATE * (home_hz * np.exp(sweep + trill)).clip(0, 7900))
            overtone = random.random() ** 3 * (home_hz < 3300) * np.sin(2 * phase)
            calls.append(
                ((np.sin(phase) + overtone) * np.hanning(length) ** 0.6).astype(np.float32)
            )
        times = _times(random, frames, random.uniform(0.3, 0.9) / call_s, 8)
        sung = _struck(random, calls, times, frames, 0.4) * turns(random, frames, 2.5, 2.5)
        total += levelled(sung) * between(random, 0.2, 1)
    return total


def _creaks(random: Random, frames: int) -> Sound:
    """Hinges and chairs, which stick and slip."""
    pace = between(random, 12, 200) * np.exp(
        0.5 * wandering(random, frames, between(random, 2, 30))
    )
    slips = np.diff(np.cumsum(pace / RATE) // 1, prepend=0) * np.exp(0.5 * white(random, frames))
    body = fft.rfft(_knock(random, between(random, 0.004, 0.04)), frames)
    return filtered((slips * turns(random, frames, 1, 3)).astype(np.float32), body)


def _notes(random: Random, frames: int) -> Sound:
    """Pianos, guitars and bells: chords that are struck, and die away at a fixed pitch."""
    lowest_hz, orders = between(random, 60, 300), np.arange(1, 13)
    decay_s, dullness = between(random, 0.15, 1.6), random.uniform(0.6, 2)
    notes = []
    for step in random.choice([0, 4, 7, 9, 12, 14, 16, 17, 19, 21, 24, 26, 28], 6, replace=False):
        hertz = lowest_hz * 2 ** (step / 12) * orders * np.sqrt(1 + 3e-4 * orders**2)
        levels = np.exp(random.normal(0, 0.6, len(orders))) / orders**dullness
        note = _ringing(random, hertz, decay_s / orders**0.3, levels)
        notes.append(
            note
            * (SECONDS[: len(note)] / 0.004).clip(0, 1)
            * (SECONDS[: len(note)][::-1] / 0.15).clip(0, 1)
        )
    beats = _times(random, frames, between(random, 0.6, 5), 30)
    chords = beats.repeat(random.integers(1, 4, len(beats)))
    return _struck(random, notes, chords, frames, 0.4)
