"""Signals and measures that many tests share."""

from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from streamsep.offline.scoring import gains
from streamsep.offline.scoring import si_sdr as si_sdr

RECORDINGS = Path("/usr/share/pocketsphinx/test/data")
RATE = 16000  # of the recordings


def noise(frames, channels=1, seed=0, level=0.1):
    samples = np.random.default_rng(seed).standard_normal((frames, channels))
    return (level * samples).astype(np.float32)


def speech(talker, seconds):
    """One of two recorded talkers from Debian's pocketsphinx-testdata, at RATE and unit power."""
    files = sorted((RECORDINGS / ("librivox", "cards")[talker]).glob("*.wav"))
    assert files, "the package pocketsphinx-testdata is missing"
    samples = np.resize(np.concatenate([soundfile.read(f)[0] for f in files]), int(seconds * RATE))
    return (samples - samples.mean()) / samples.std()


def aligned(processor, samples):
    """The processor's output with its latency taken out."""
    padded = np.pad(samples, [(0, processor.latency), (0, 0)])
    return processor.process(padded)[processor.latency :]


def in_blocks(processor, samples, sizes):
    """The output when the input is cut into blocks of these sizes, over and over."""
    edges = np.cumsum(np.resize(sizes, len(samples)))
    blocks = np.split(samples, edges[edges < len(samples)])
    return np.concatenate([processor.process(block) for block in blocks])


def room_response(delays, seed, decay_s=0.15, reverberation=0.1):
    """Taps by microphones: a direct path with these delays in frames, then a decaying tail that
    has `reverberation` times its energy."""
    taps = np.arange(int(decay_s * RATE))[:, None]
    tail = noise(len(taps), len(delays), seed) * 1e-3 ** (taps / len(taps)) * (taps > 40)
    direct = np.sinc(taps - 20 - np.array(delays)) * (taps < 40)
    return direct + tail * np.sqrt(reverberation / (tail**2).sum(0))


def placed(sound, delays, seed, **room):
    """A sound as microphones hear it in a simulated room."""
    response = room_response(delays, seed, **room)
    return 0.03 * signal.fftconvolve(sound[:, None], response, axes=0)[: len(sound)]


def two_talkers(seconds):
    """A stereo mixture at RATE, and each talker as the first microphone hears them."""
    images = [placed(speech(k, seconds), delays, k) for k, delays in enumerate([(0, 3), (0, -2)])]
    mix = sum(images) + noise(len(images[0]), 2, seed=9, level=1e-4)
    return mix.astype(np.float32), np.array([image[:, 0] for image in images])


def improvement(sources, mix, outputs, skip_s=0.0):
    """The mean gain in SI-SDR over the first microphone, in the channel order that fits best."""
    start = int(skip_s * RATE)
    return np.mean(gains(sources[:, start:], mix[start:, 0], outputs[start:].T))
