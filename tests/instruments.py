"""Synthetic instruments: harmonic notes that differ in timbre and in pitch."""

import numpy as np
import soundfile

from tests.support import si_sdr

PARTIALS = (
    [1, 0.05, 0.6, 0.05, 0.4, 0.03, 0.2, 0.02, 0.1],
    [0.3, 0.8, 1, 0.7, 0.5, 0.5, 0.4, 0.3, 0.3, 0.2, 0.2],
    [1, 0.4, 0.1, 0.03],
)
NOTES_HZ = ([220, 262, 330, 392], [185, 247, 294, 415], [139, 156, 175, 208])


def note(partials, hz, seconds, rate, vibrato_cents=0):
    t = np.arange(round(seconds * rate)) / rate
    phase = 2 * np.pi * np.cumsum(hz * 2 ** (vibrato_cents / 1200 * np.sin(34 * t))) / rate
    heard = [(n, level) for n, level in enumerate(partials, 1) if n * hz < 0.48 * rate]
    wave = sum(level * np.sin(n * phase + n * n) for n, level in heard)
    return 0.1 * wave / wave.std() * np.minimum(1, np.minimum(t, t[::-1]) / 0.03)


def played(instrument, order, seconds, rate, cents=0, vibrato_cents=0):
    pitches = [NOTES_HZ[instrument][k] * 2 ** (cents / 1200) for k in order]
    notes = [note(PARTIALS[instrument], hz, seconds, rate, vibrato_cents) for hz in pitches]
    return np.concatenate(notes).astype(np.float32)


def tunes(count=2, rate=16000, **manner):
    """Instruments by 3 s."""
    orders = ([2, 0, 3, 1, 0], [0, 3, 1, 2, 3, 1], [3, 1, 0, 2])[:count]
    parts = [played(k, order, 3 / len(order), rate, **manner) for k, order in enumerate(orders)]
    return np.array([part[: min(map(len, parts))] for part in parts])


def improvised(instruments, seconds=12, rate=16000):
    """Notes and rests at random, so that each note is heard with every other."""
    random, parts = np.random.default_rng(0), []
    for k in instruments:
        count = (3 + k) * seconds
        rests = (random.random(count) < 0.3).repeat(rate // (3 + k))
        parts.append(
            played(k, random.integers(4, size=count), rate // (3 + k) / rate, rate) * ~rests
        )
    return np.array([part[: min(map(len, parts))] for part in parts])


def write_scales(folder, rate=16000):
    paths = [folder / f"scale{k + 1}.wav" for k in range(3)]
    for k, path in enumerate(paths):
        soundfile.write(path, played(k, range(4), 0.5, rate), rate, "FLOAT")
    return paths


def chords(rate=16000):
    """Three notes alone, in pairs and together."""
    when = np.array([[1, 0, 0, 1, 1, 0, 1], [0, 1, 0, 1, 0, 1, 1], [0, 0, 1, 0, 1, 1, 1]])
    notes = [note(PARTIALS[0], hz, 0.5, rate) for hz in (261.6, 329.6, 392)]
    return np.array([np.kron(on, n) for on, n in zip(when, notes, strict=True)], np.float32)


def gain(sources, outputs):
    """The mean gain in SI-SDR, where output k must be source k."""
    mix = sources.sum(0)
    return np.mean([si_sdr(s, outputs[:, k]) - si_sdr(s, mix) for k, s in enumerate(sources)])


def odd_signals(frames=8000):
    t, hiss = np.arange(frames), np.random.default_rng(0).standard_normal(frames)
    return {
        "silence": 0 * t,
        "dc": 0 * t + 0.5,
        "tone": np.sin(0.2 * t),
        "nyquist": (-1.0) ** t,
        "clipped": np.sign(np.sin(0.05 * t)),
        "click": 1.0 * (t == frames // 2),
        "noise": hiss,
        "tiny": 1e-30 * hiss,
        "huge": 1e4 * hiss,
        "five frames": hiss[:5],
    }


def melody(instrument, semitones, seconds, rate=16000, vibrato_cents=0, brightness=0):
    """Notes counted from the instrument's first. Louder playing is brighter."""
    partials = PARTIALS[instrument] * np.arange(1.0, len(PARTIALS[instrument]) + 1) ** brightness
    pitches = NOTES_HZ[instrument][0] * 2 ** (np.array(semitones) / 12)
    notes = [note(partials, hz, seconds, rate, vibrato_cents) for hz in pitches]
    return np.concatenate(notes).astype(np.float32)


def untaught_tunes():
    """Two instruments by 4 s, with none of their scales' notes, nor their tuning or dynamics."""
    return np.array(
        [
            melody(0, [1.4, 12.4, 5.4, 8.6, 13.5], 0.8, vibrato_cents=20, brightness=0.4),
            melody(1, [2.5, -2.4, 6.5, 10.5, 1.5, -1.5, 11.4, 3.5], 0.5, brightness=-0.4),
        ]
    )
