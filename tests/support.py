"""Signals and measures that many tests share."""

from pathlib import Path

import numpy as np
import soundfile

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
    return samples / samples.std()


def aligned(processor, samples):
    """The processor's output with its latency taken out."""
    padded = np.pad(samples, [(0, processor.latency), (0, 0)])
    return processor.process(padded)[processor.latency :]


def in_blocks(processor, samples, sizes):
    """The output when the input is cut into blocks of these sizes, over and over."""
    edges = np.cumsum(np.resize(sizes, len(samples)))
    blocks = np.split(samples, edges[edges < len(samples)])
    return np.concatenate([processor.process(block) for block in blocks])


def si_sdr(reference, estimate):
    wanted = reference * (reference @ estimate) / (reference @ reference)
    return 10 * np.log10((wanted @ wanted) / ((estimate - wanted) @ (estimate - wanted) + 1e-30))
