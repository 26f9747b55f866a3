"""How good an output is, given the sources as each microphone heard them."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import linalg, optimize, signal

from benchmarks.quality.audio import RATE, Audio

DISTORTION_TAPS = 512  # the filter that BSS Eval forgives

Scores = dict[str, float]
Scorer = Callable[[Sequence[Audio], Audio, Audio], Scores]  # sources, mixture, output


def sdr(reference: Audio, estimate: Audio) -> float:
    """BSS Eval's signal-to-distortion ratio (Vincent, Gribonval and Fevotte, 2006)."""
    lags = slice(len(reference) - 1, len(reference) - 1 + DISTORTION_TAPS)
    auto = signal.correlate(reference, reference)[lags]
    cross = signal.correlate(estimate, reference)[lags]
    auto[0] *= 1 + 1e-10
    return _ratio_db(cross @ linalg.solve(linalg.toeplitz(auto), cross, assume_a="pos"), estimate)


def si_sdr(reference: Audio, estimate: Audio) -> float:
    """Forgives a gain and nothing else, so colouring and misalignment count."""
    return _ratio_db(float((reference @ estimate) ** 2 / (reference @ reference)), estimate)


def _ratio_db(wanted: float, estimate: Audio) -> float:
    """Of the wanted energy in the estimate to the rest."""
    return float(10 * np.log10((wanted + 1e-20) / (estimate @ estimate - wanted + 1e-12)))


def gains(reference: Audio, mix: Audio, estimate: Audio) -> Scores:
    return {
        "sdri": sdr(reference, estimate) - sdr(reference, mix),
        "si_sdri": si_sdr(reference, estimate) - si_sdr(reference, mix),
    }


def mean(rows: Sequence[Scores]) -> Scores:
    return {key: float(np.mean([row[key] for row in rows])) for key in rows[0]}


def score_taught(sources: Sequence[Audio], mix: Audio, out: Audio) -> Scores:
    """Output channel k is source k at microphone 1."""
    return mean([gains(s[:, 0], mix[:, 0], out[:, k]) for k, s in enumerate(sources)])


def score_close(sources: Sequence[Audio], mix: Audio, out: Audio) -> Scores:
    """Output channel k is source k at its own microphone, k."""
    return mean([gains(s[:, k], mix[:, k], out[:, k]) for k, s in enumerate(sources)])


def score_blind(sources: Sequence[Audio], mix: Audio, out: Audio) -> Scores:
    """As score_taught, in the one channel order that fits the whole file best."""
    table = np.array([[sdr(s[:, 0], channel) for channel in out.T] for s in sources])
    best = optimize.linear_sum_assignment(table, maximize=True)[1]
    return score_taught(sources, mix, out[:, best])


def score_speech(sources: Sequence[Audio], mix: Audio, out: Audio) -> Scores:
    """Source 1 on the first channel, also by wide-band PESQ and extended STOI."""
    from pesq import pesq
    from pystoi import stoi

    clean, estimate = sources[0][:, 0], out[:, 0]
    return gains(clean, mix[:, 0], estimate) | {
        "pesq": pesq(RATE, clean, estimate, "wb"),
        "estoi": stoi(clean, estimate, RATE, extended=True),
    }


def score_ears(sources: Sequence[Audio], mix: Audio, out: Audio) -> Scores:
    """Source 1 at both ears, and how far its interaural cues moved."""
    target = sources[0]
    (level, delay, power), (out_level, out_delay, _) = cues(target), cues(out)
    return mean([gains(target[:, ear], mix[:, ear], out[:, ear]) for ear in (0, 1)]) | {
        "ild_error_db": float(np.average(np.abs(level - out_level), weights=np.sqrt(power))),
        "itd_error_us": abs(delay - out_delay),
    }


def cues(ears: Audio) -> tuple[np.ndarray, float, np.ndarray]:
    """Level difference per bin in dB, time difference in microseconds, power per bin."""
    hertz, power = signal.welch(ears.T, RATE, nperseg=256)
    cross = signal.csd(ears[:, 0], ears[:, 1], RATE, nperseg=256)[1] * (hertz < 1500)
    delays = np.arange(-1000, 1001, 5)
    match = (cross * np.exp(2j * np.pi * np.outer(delays * 1e-6, hertz))).real.sum(1)
    level = 10 * np.log10((power[0] + 1e-20) / (power[1] + 1e-20))
    return level, float(delays[match.argmax()]), power.sum(0)


SCORERS: dict[str, Scorer] = {
    "blind": score_blind,
    "close": score_close,
    "taught": score_taught,
    "speech": score_speech,
    "ears": score_ears,
}
