"""The voice guide. Spectra are frames by bins, up to 8 kHz."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import softmax

from streamsep.learn import bands
from tests.reference.guide import network


def followed(values, hop_s, falling_s, rising_s=None):
    means, mean = [], 0
    for t, value in enumerate(values):
        fall, rise = (max(hop_s / s, 1 / (t + 1)) for s in (falling_s, rising_s or falling_s))
        mean = mean + np.where(value < mean, fall, rise) * (value - mean)
        means.append(mean)
    return np.array(means)


def log_odds(arrays, spectra, hertz, hop_s):
    shares = bands.shares(hertz, bands.VOICE_CENTRES_HZ)
    means, powers = shares.T / shares.sum(1).clip(0.01), abs(spectra) ** 2
    faint = 1e-8 * (powers @ means).sum(1, keepdims=True)
    banded = powers @ means + faint
    level, quick = np.log(banded), np.log(followed(banded, hop_s, 0.03))
    overall = 2 * np.log(followed(np.sqrt(banded).mean(1, keepdims=True), hop_s, 1.5))
    around = uniform_filter1d(level, 9, mode="nearest")
    ripple = (level - around).clip(-6, 6)
    steps = (spectra[:, 1:] * spectra[:, :-1].conj()) @ means[1:]
    steps *= 4 / ((powers[:, 1:] + powers[:, :-1]) @ means[1:] + faint)
    combs, taper, scales = bands.combs()
    comb = softmax(0.8 * scales * (ripple[:, :64] * taper @ combs.T), 1) @ combs
    features = [
        (level - overall).clip(-16, 12) / 4 + 0.5,
        (level - followed(level, hop_s, 0.6)).clip(-12, 12) / 3,
        (quick - followed(quick, hop_s, 0.08, 3)).clip(-4, 14) / 3 - 0.5,
        (level - quick).clip(-6) / 1.5 + 0.3,
        ripple / 1.5,
        steps.real + 1,
        steps.imag,
        np.pad(1.5 * comb, [(0, 0), (0, 64)]),
    ]
    grouped = np.hstack([one.reshape(-1, 32, 4).swapaxes(1, 2) for one in features])
    decided = network(arrays, grouped, [bands.voice_haste(1000 * hop_s)])
    base, slope = (part.swapaxes(1, 2).reshape(-1, 128) @ shares for part in np.hsplit(decided, 2))
    return 5 * base + slope * (np.log(powers + faint) - around @ shares).clip(-6, 6)
