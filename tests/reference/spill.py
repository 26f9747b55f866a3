"""The spill guide and its canceller, a frame at a time. Spectra are microphones by bins."""

import numpy as np
from scipy.special import expit

from streamsep.learn import bands
from tests.reference.guide import stepping

LAGS = np.array([0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24])
WIDTHS = np.array([192, 192, 192, 128, 128, 64, 64, 64, 64, 48, 48, 48, 32, 32, 32, 32])


class Canceller:
    """Paths are [to][from][tap][bin]."""

    def __init__(self, mics, bins, tuning):
        self.tuning, self.sources = tuning, np.zeros((mics, LAGS[-1] + 1, bins), complex)
        exists = (1 - np.eye(mics))[..., None, None] * (np.arange(bins) < WIDTHS[:, None])
        self.shape = exists * tuning["doubt_decay"] ** LAGS[:, None]
        self.paths, self.doubts = 0j * self.shape, tuning["first_doubt"] * self.shape

    def predict(self, x, gates):
        """The spill, and the variance of its error."""
        self.sources = np.roll(self.sources, 1, 1)
        self.sources[:, 0] = 0
        self.note(x - (self.paths * self.sources[:, LAGS]).sum((1, 2)), gates)
        past = self.sources[:, LAGS]
        return (self.paths * past).sum((1, 2)), (self.doubts * abs(past) ** 2).sum((1, 2))

    def note(self, left, gates):
        self.sources[:, 0] = left * np.minimum(2 * gates, 1)

    def learn(self, left, variance):
        past, tuning = self.sources[:, LAGS], self.tuning
        gain = tuning["step"] * self.doubts / variance[:, None, None]
        self.paths = self.paths + gain * past.conj() * left[:, None, None]
        self.doubts = self.doubts * (1 - gain * abs(past) ** 2)
        sway = tuning["sway"] + tuning["sway_per_bin"] * np.arange(left.shape[1])
        most = 2 * abs(self.paths) ** 2 + tuning["least_doubt"] * self.shape
        self.doubts += sway * np.maximum(most - self.doubts, 0)


def log_ratio(over, under):
    return np.log(np.clip(over / under, 1e-4, 1e4)) / 3


def sureness(power, doubt):
    return log_ratio(0.05 * power, doubt + 5e-4 * power)


class Levels:
    """For less than 3 s, after which the floors begin to forget."""

    def __init__(self, hop_s):
        self.hop_s, self.age_s = hop_s, 0
        self.quick = self.slow = self.quick_heard = self.least = self.peak = 0

    def describe(self, own, heard, predicted, leaning, doubt):
        """From microphones by bands, to features by microphones by bands."""
        self.age_s += self.hop_s
        quick, slow = (self.hop_s / min(self.age_s, seconds) for seconds in (0.025, 0.13))
        faint = 1e-8 * heard.sum(1, keepdims=True)
        own, heard = own + faint, heard + faint
        self.quick += quick * (own - self.quick)
        self.slow += slow * (own - self.slow)
        self.quick_heard += quick * (heard - self.quick_heard)
        self.least = np.minimum(self.quick_heard, np.inf if self.age_s < 0.05 else self.least)
        floor = np.exp(np.log(self.least).mean(1, keepdims=True))
        self.peak = np.maximum(self.slow.mean(1, keepdims=True), self.peak)

        others = 1 - np.eye(len(own))
        lead = log_ratio(own, others @ own)
        edged = np.pad(lead, [(0, 0), (1, 1)], "edge")
        return np.array(
            [
                lead,
                log_ratio(self.quick, others @ self.quick),
                log_ratio(own, others @ self.slow),
                (edged[:, :-2] + edged[:, 2:]) / 2,
                log_ratio(self.quick / floor, others @ (self.quick / floor)),
                log_ratio(self.quick / self.peak, others @ (self.quick / self.peak)),
                2 * log_ratio(own, self.quick),
                1.5 * log_ratio(self.quick, self.slow),
                2 * log_ratio(others @ own, others @ self.quick),
                0.7 * log_ratio(own, 0.01 * self.peak),
                0.7 * log_ratio(self.quick, 100 * self.least),
                2 * log_ratio(own, heard),
                3 * log_ratio(self.quick, self.quick_heard),
                log_ratio(predicted + 0.003 * own, 0.1 * own),
                2 * leaning / (own + predicted),
                sureness(own, doubt),
            ]
        )


def kept_spectra(arrays, frames, hertz, hop_s, tuning):
    mics, shares = frames.shape[1], bands.shares(hertz)
    canceller, levels = Canceller(mics, len(hertz), tuning), Levels(hop_s)
    networks = [stepping(arrays, [1 - 2 / mics]) for _ in range(mics)]
    gates = variance = 0
    for x in frames:
        spill, doubt = canceller.predict(x, gates)
        left = x - spill
        sums = abs(left) ** 2, abs(x) ** 2, abs(spill) ** 2, (left * spill.conj()).real, doubt
        shown = levels.describe(*np.array(sums) @ shares.T)
        decided = np.stack([step(shown[:, k]) for k, step in enumerate(networks)], 1)
        logit = (decided[0] + decided[1] * shown[0]) @ shares
        gates = expit(4 * (logit + decided[2] @ shares * sureness(abs(left) ** 2, doubt)))
        kept = gates * (left + decided[3] @ shares * spill)
        most = np.sqrt(2) * np.linalg.norm(x, axis=1) / np.linalg.norm(kept, axis=1)
        yield kept * np.minimum(most, 1)[:, None]

        own = (gates**2 + tuning["rest"] * (1 - gates**2)) * abs(left) ** 2
        variance = np.maximum(own, variance + hop_s / 0.025 * (own - variance))
        canceller.learn(left, variance + doubt)
        canceller.note(left, gates)
