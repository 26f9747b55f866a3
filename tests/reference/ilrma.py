"""ILRMA and what surrounds it, in plain NumPy.

x is microphones by frames by bins, w bins by sources by microphones, bases sources by bases by
bins, and activations sources by frames by bases.
"""

import itertools

import numpy as np
from scipy import fft, linalg


def demixed(w, x):
    return np.einsum("fnm,mtf->ntf", w, x)


def objective(w, x, bases, activations):
    """Hosotani (2022), the negative log-likelihood."""
    variance = activations @ bases
    fit = (abs(demixed(w, x)) ** 2 / variance + np.log(variance)).sum()
    return fit - 2 * x.shape[1] * np.log(abs(np.linalg.det(w))).sum()


def update_source_model(power, bases, activations):
    """Algorithm 1, lines 6 and 7."""
    variance, across = activations @ bases, activations.swapaxes(1, 2)
    bases = bases * np.sqrt((across @ (power / variance**2)) / (across @ (1 / variance)))
    variance, across = activations @ bases, bases.swapaxes(1, 2)
    return bases, activations * np.sqrt((power / variance**2) @ across / ((1 / variance) @ across))


def covariances(x, weights):
    return np.einsum("ntf,itf,jtf->nfij", weights, x, x.conj()) / x.shape[1]


def project_rows(w, u):
    """Lines 9 and 10."""
    w = w.copy()
    for n in range(w.shape[1]):
        column = np.linalg.inv(w @ u[n])[:, :, n]
        power = np.einsum("fi,fij,fj->f", column.conj(), u[n], column).real
        w[:, n] = column.conj() / np.sqrt(power)[:, None]
    return w


def project_pairs(w, u):
    w = w.copy()
    for f, (a, b) in itertools.product(range(len(w)), itertools.combinations(range(len(u)), 2)):
        rows = w[f, [a, b]]
        first, second = (rows @ u[n, f] @ rows.conj().T for n in (a, b))
        values, vectors = linalg.eigh(first, second)
        w[f, a] = vectors[:, 0].conj() @ rows / np.sqrt(values[0])
        w[f, b] = vectors[:, 1].conj() @ rows
    return w


def project_back(w, bases):
    """Lines 11, 12 and 14."""
    scale = np.linalg.inv(w)[:, 0]
    return w * scale[:, :, None], bases * (abs(scale) ** 2).T[:, None]


def reanalysed(y, spatial_window, source_window, hop):
    """Equation 3.6."""
    size, frames = len(spatial_window), y.shape[1]
    signal, overlap = np.zeros((len(y), frames * hop + size)), np.zeros(frames * hop + size)
    for t in range(frames):
        signal[:, t * hop : t * hop + size] += np.fft.irfft(y[:, t], size) * spatial_window
        overlap[t * hop : t * hop + size] += spatial_window**2
    signal /= np.maximum(overlap, 0.01)
    cuts = [signal[:, t * hop : t * hop + size] * source_window for t in range(frames)]
    return np.fft.rfft(np.stack(cuts, 1))


def masked_covariances(w, x):
    """Each source's share of the squared levels, a level being the mean over eight bins."""
    power = abs(demixed(w, x)) ** 2
    level = (power / power.mean(1).sum(0)).reshape(*power.shape[:2], -1, 8).mean(3).repeat(8, 2)
    return covariances(x, level**2 / (level**2).sum(0))


def bin_weights(power):
    """One over the amplitude, smoothed upwards and then downwards."""
    level, smooth = power[0], power.copy()
    for f in [*range(len(power)), *reversed(range(len(power)))]:
        level = smooth[f] = level + (smooth[f] - level) / 16
    return 1 / np.sqrt(smooth * power.mean())


def fitted(q, target, taps, lookahead):
    """The taps (microphones by taps) that solve taps(H Q) = taps(target e^(-i w lookahead)),
    given for bins up to half the sample rate."""
    mics, lags = q.shape[1], np.subtract.outer(np.arange(taps), np.arange(taps))
    system = np.fft.irfft(q, axis=0)[lags].transpose(3, 0, 2, 1).reshape(mics * taps, -1)
    wanted = np.roll(np.fft.irfft(target, axis=0), lookahead, 0)[:taps]
    return np.linalg.solve(system, wanted.T.ravel()).reshape(mics, taps)


def residual_mask(y, mic, power, echo, strength, weight, solo, trust, own):
    """y is sources by images by bins. `mic` is images by bins, or like y if each source has its
    `own`. `power` is the smoothed power of each source and then of the microphones. Returns the
    outputs, and the echo for the next frame of 3 ms."""
    heard, power = power[len(y) :, None], power[: len(y), None]
    y = y * np.sqrt(np.minimum(2 * heard / power, 1))
    if own:
        return trust * y + (1 - trust) * mic, echo
    power = power * weight[:, None, None]
    others = power.sum(0) - power
    echo = others + np.exp(-3 / 40) * (echo - others)
    masked = y * power / (power + strength * 0.4 * (others + echo))
    offered = (y - masked) / others
    unclaimed = 0.6 * (power / power.sum(0)) ** 2 * (mic - y.sum(0))
    unclaimed[..., :2] = 0
    masked = masked + 0.5 * power * (offered.sum(0) - offered) + unclaimed
    alone = np.where(np.arange(y.shape[2]) < 2, masked, mic)
    separated = (1 - solo.sum()) * masked + solo[:, None, None] * alone
    return trust * separated + (1 - trust) * mic / len(y), echo


def presence(sources, frame_s, strength):
    """Yields weights and solos; is sent the smoothed powers of the frame that used them."""
    weight, solo, noise = np.ones(sources), np.zeros(sources), 0
    smoothed, steps = np.zeros((2, sources + 1)), 1 - np.exp(-frame_s / np.c_[[0.01, 0.5]])
    while True:
        power = (yield weight, solo)[:, 2:]
        power, amplitude = power[:sources], np.sqrt(power[sources:].max(0))
        noise = min(amplitude.sum(), noise + amplitude.sum() * frame_s / 40)
        evidence = np.r_[(power / power.sum(0)) ** 4 @ amplitude, noise / 5]
        smoothed += steps * (evidence - smoothed)
        fast, slow = smoothed[:, :-1] / smoothed.sum(1, keepdims=True)
        odds = strength / 120 * (fast / (1.0001 - fast)) ** 1.1 * (slow / (1.0001 - slow)) ** 0.6
        weight, solo = (fast + 1e-4) ** 0.3, odds / (1 + odds)


def direction_affinity(w, x, expected):
    """Bins by rows by places. `expected` holds phasors, bins by microphones by places."""
    mixer, power = np.linalg.inv(w), (abs(demixed(w, x)) ** 2).mean(1).T
    phases = np.angle(mixer / mixer[:, :1])[:, 1:, :, None] - np.angle(expected)[:, 1:, None]
    nearness = 1 / (1.003 - np.cos(phases)).sum(1)
    prominence = np.sqrt(power / power.sum(1, keepdims=True))
    return prominence[..., None] * nearness / nearness.sum(2, keepdims=True)


def link(x, batch, tile_hz):
    """Of the second microphone to the first, as a mean over the jobs."""
    phasors = np.exp(1j * np.angle(x[1] / x[0]))
    jobs = phasors.reshape(-1, batch, x.shape[2] // 8, 8).mean((1, 3))
    hertz = tile_hz * np.arange(jobs.shape[1])
    agreement = (jobs[2:] * jobs[:-2].conj()).real.mean(0)
    return np.average(agreement, weights=(hertz > 100) / (hertz + 1000))


def voice_distances(x, edges, examples):
    """Frames by sources. `examples` holds the numbers of each source's frames."""
    power = np.add.reduceat((abs(x[..., : edges[-1]]) ** 2).sum(0), edges[1:-1], axis=1)
    cepstra = fft.dct(np.log(power + 1e-4 * power.mean(1, keepdims=True)))[:, 1:21]
    cepstra /= np.sqrt(sum(cepstra[own].var(0) for own in examples))
    squares = ((cepstra[:, None] - cepstra) ** 2).sum(2) + 1e-6
    return np.transpose([np.log(squares[:, own].min(1) * len(own) ** 0.1) for own in examples])
