"""The live nodes for taught instruments, frame by frame. w is the bases in the fitted band."""

import itertools

import numpy as np

from tests.reference import nmf, psdtf

FLOOR = 1e-4
MONOPHONY = 0.7


def streamed(samples, window, synthesis, hop, size, transform):
    """`transform` turns one spectrum into one for each source. The result is aligned. The
    synthesis window covers the newest samples of a frame."""
    lead, outputs = len(window) - hop, None
    synthesis = np.pad(synthesis, (len(window) - len(synthesis), 0))
    padded = np.pad(samples.astype(float), (lead, len(window)))
    weight = np.zeros(len(padded))
    for start in range(0, len(padded) - len(window) + 1, hop):
        span = slice(start, start + len(window))
        frames = np.fft.irfft(transform(np.fft.rfft(padded[span] * window, size)), size)
        outputs = np.zeros((len(frames), len(padded))) if outputs is None else outputs
        outputs[:, span] += frames[:, : len(window)] * synthesis
        weight[span] += window * synthesis
    return (outputs[:, lead:] / weight[lead:].clip(1e-9))[:, : len(samples)].T


def kl_fit(x, w, h, iterations, gain):
    most = np.count_nonzero(h)
    model, bar = h @ w, 0.05 * w.shape[1] / most
    for _ in range(iterations):
        h = h * (w @ (x / (model + 1e-6))) * gain
        model, most = h @ w, max(0.7 * most, 48)
        while (h >= bar).sum() > most:
            bar *= 1.05
        h = np.where(h < bar, 0, h)
    return h, x / (model + 1e-6)


def source_powers(bases, h, owners):
    return np.array([h[owners == s] @ bases[owners == s] for s in np.unique(owners)]) ** 2


def masks(bases, h, owners):
    powers = source_powers(bases, h, owners)
    return powers / powers.sum(0)


class TNmf:
    """The supports are the compiled follower's, which has a reference of its own."""

    def __init__(self, dictionary, hop_s, iterations, nu, t_steps, penalty=0, forgetting=1):
        self.follower = dictionary.pitches.follower(hop_s, len(dictionary.bases))
        self.habit_rate = dictionary.pitches.habit_rate(hop_s)
        seeds = dictionary.pitches.seeds(len(dictionary.bases))
        self.seeds, self.turns = seeds / seeds.sum(), itertools.cycle(range(5))
        self.bases, self.owners = dictionary.bases.astype(float), dictionary.owners
        self.w, self.h = self.bases[:, : dictionary.fitted], np.zeros(len(self.bases))
        self.iterations, self.nu, self.t_steps = iterations, nu, t_steps
        self.free = np.arange(len(self.w)) >= len(self.w) - dictionary.free
        self.gain, self.forgetting = 1 / (1 + penalty * self.free), forgetting
        self.usage, self.usual = self.w[self.free] * dictionary.fitted / 10, 0

    def listen(self, spectrum):
        x = np.abs(spectrum[: self.w.shape[1]])
        self.level = x.mean()
        support = self.follower.supports(x[None], self.habit_rate)[0]
        support = support * (support >= 0.02)
        tried = np.where(support == 1, 1, 5 * (np.arange(len(support)) % 5 == next(self.turns)))
        start = self.h / 2 + len(x) * tried * (0.25 * self.seeds + 0.005 * support)
        gain = self.gain / (1 + MONOPHONY * (1 - support))
        self.h, self.ratio = kl_fit(x / self.level, self.w, start, self.iterations, gain)
        return x / self.level

    def __call__(self, spectrum):
        if not spectrum.any():
            return np.tile(spectrum, (self.owners.max() + 1, 1))
        x, p = self.listen(spectrum) ** 2, self.h**2
        for _ in range(self.t_steps):
            p = nmf.t_activations(x, self.w**2, p, self.nu, FLOOR * x.mean())
        sources = masks(self.bases, np.sqrt(p), self.owners) * spectrum
        self.adapt()
        return sources

    def adapt(self):
        self.usual, bins = max(self.level, self.forgetting * self.usual), self.w.shape[1]
        explained = self.h[self.free, None] * self.w[self.free] * self.ratio
        usage = self.forgetting * self.usage + self.level / self.usual * explained
        self.w[self.free] = usage / usage.sum(1, keepdims=True)
        self.usage = np.maximum(usage, 1e-2 * usage.mean(1, keepdims=True))
        top = -(-(bins // 4) // 8) * 8
        self.bases[self.free, bins:] = self.w[self.free, -top:].mean(1, keepdims=True)


class TPsdtf(TNmf):
    """Builds each covariance from the transforms of windowed complex sinusoids."""

    def __init__(self, dictionary, lines, window, size, *settings):
        super().__init__(dictionary, *settings)
        self.lines = lines.astype(float)
        turns = np.outer(np.arange(lines.shape[1]) - 8, np.arange(len(window))) / (2 * size)
        seen = np.fft.fft(window * np.exp(2j * np.pi * turns), size)
        seen /= np.sqrt(2 * size * window @ window)
        self.bands = []
        for start in range(0, dictionary.fitted, 8):
            bins, near = slice(start, start + 8), slice(2 * start, 2 * start + 32)
            shapes = seen[near, bins, None] * seen[near, None, bins].conj()
            self.bands.append((bins, near, shapes * (0.95 + 0.05 * np.eye(8))))

    def __call__(self, spectrum):
        if not spectrum.any():
            return super().__call__(spectrum)
        floor, p = FLOOR * np.mean(self.listen(spectrum) ** 2), self.h[None] ** 2
        x = spectrum / self.level
        bands = [(x[None, b], np.tensordot(self.lines[:, u], c, 1)) for b, u, c in self.bands]
        for _ in range(self.t_steps):
            p = psdtf.activations_step(bands, p, self.nu, floor)
        shares = masks(self.bases, np.sqrt(p[0]), self.owners)
        lines = source_powers(np.sqrt(self.lines), np.sqrt(p[0]), self.owners)
        sources = shares * spectrum
        for bins, near, shapes in self.bands:
            own = np.tensordot(lines[:, near], shapes, 1)
            own += floor * shares[:, bins, None] * np.eye(8)
            sources[:, bins] = own @ np.linalg.solve(own.sum(0), spectrum[bins])
        return sources
