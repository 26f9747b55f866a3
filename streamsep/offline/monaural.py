"""What the methods that split one channel by its spectra have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.learn.instruments import (
    Dictionary,
    analysis_window,
    assemble,
    check_size,
    fitted_bins,
    trainer,
    tunings,
)
from streamsep.learn.nmf import Factorization, Floats
from streamsep.learn.pitches import MOST_NOTES
from streamsep.learn.teach import teach
from streamsep.nodes import _ensemble as live
from streamsep.offline.method import SEED, Audio, Job
from streamsep.stft import Spectra, Stft

START_STEPS = 24  # of a taught fit

_UNTAUGHT_WINDOW_MS = 64.0

PARAMS = (
    replace(
        live.WINDOW,
        default=None,
        help=f"Length of a frame: {live.WINDOW.default:g} if taught, else {_UNTAUGHT_WINDOW_MS:g}.",
    ),
    live.HOP,
    live.DETUNE,
    live.MILD_MONOPHONY,
    SEED,
)


def window_ms(job: Job) -> float:
    return job.get("window_ms", live.WINDOW.default if job.teach else _UNTAUGHT_WINDOW_MS)


def count_sources(job: Job, rest: bool = False) -> int:
    """As many as are taught, and perhaps the rest; or else as many as were asked for."""
    if not job.teach:
        if job.sources == 1:
            raise StreamsepError("there must be at least 2 sources to separate")
        return job.sources or 2
    live.check_instruments(len(job.teach), 1 if rest else 2)
    count = len(job.teach) + rest
    if job.sources not in (None, count):
        raise StreamsepError(
            f"--sources is {job.sources}, but what is taught makes {count}; leave --sources out"
        )
    return count


def taught_bases(job: Job) -> int:
    """How many the dictionary will have, if the models are of the size that the settings give."""
    learned = job.get("bases", live.BASES.default) * len(tunings(job["detune_cents"]))
    return len(job.teach) * (learned + MOST_NOTES)


def stft_of(job: Job) -> Stft:
    length, hop = live.window_and_hop(job.rate, window_ms(job), job["hop_ms"])
    if job.teach:
        return Stft(analysis_window(length), hop, job.frames)
    gaussian = np.exp(-8 * ((np.arange(length) + 0.5) / length - 0.5) ** 2)  # as Yoshii et al.
    return Stft(gaussian, hop, job.frames)


def memory(job: Job, sources: int, bases: int) -> float:
    """The spectra and their magnitudes, working copies of these and of the factors, and frames
    on their way out."""
    stft = stft_of(job)
    factors = bases * (32 * stft.frames + 32 * stft.bins)
    return 24 * stft.cells + factors + 4 * sources * job.frames + 30e6


def dictionary_of(job: Job, stft: Stft, free: int = 0) -> Dictionary:
    bases = job.get("bases", live.BASES.default)
    check_size(len(job.teach) * bases, job["detune_cents"], stft.bins)
    learn = trainer({"window_ms": window_ms(job), "bases": bases})
    return assemble(teach(job.teach, learn), job.rate, len(stft.window), job["detune_cents"], free)


def taught_fit(job: Job, mixture: "Mixture", dictionary: Dictionary) -> Factorization:
    """The start of a fit in which only free bases learn, and followed notes are favoured."""
    low, count = mixture.magnitudes[:, : dictionary.fitted], len(dictionary.bases)
    fit = Factorization(low, dictionary.in_band(), fixed=count - dictionary.free)
    hop_s = mixture.stft.hop / job.rate
    fit.favour(dictionary.pitches.supports(mixture.magnitudes, hop_s, count), job["monophony"])
    return fit


@dataclass(frozen=True)
class Parts:
    """A model of a spectrogram's magnitudes or powers, with the source that owns each basis."""

    bases: Floats
    activations: Floats
    owners: NDArray[np.intp]
    sources: int
    powers: bool = False

    @staticmethod
    def joined(sources: Sequence[tuple[Floats, Floats]]) -> "Parts":
        """From the bases and the activations of each source."""
        bases, activations = zip(*sources, strict=True)
        owners = np.arange(len(sources)).repeat([len(own) for own in bases])
        return Parts(np.vstack(bases), np.hstack(activations), owners, len(sources))

    def of_source(self, source: int, frames: slice = slice(None)) -> Floats:
        own = self.owners == source
        return self.activations[frames, own] @ self.bases[own]

    def masks(self, frames: slice) -> Floats:
        """The Wiener filter: each source's share of the power."""
        shares = np.array([self.of_source(source, frames) for source in range(self.sources)])
        shares = (shares if self.powers else shares**2) + np.float32(1e-30)
        return shares / shares.sum(axis=0)

    def squared(self) -> "Parts":
        return replace(self, bases=self.bases**2, activations=self.activations**2, powers=True)


class Mixture:
    """The spectra of a job's audio, at a mean power of one in the fitted band."""

    def __init__(self, job: Job, audio: Audio) -> None:
        self.stft = stft_of(job)
        self.bin_hz = job.rate / self.stft.size
        self.fitted = fitted_bins(self.bin_hz, self.stft.bins)
        self.spectra: Spectra = self.stft.analyse(audio[:, 0])
        self.magnitudes = np.abs(self.spectra)
        energy = np.einsum("tf,tf->t", self.magnitudes, self.magnitudes).sum(dtype=float)
        self.level = np.float32(np.sqrt(energy / (self.stft.frames * self.fitted)))
        self.spectra /= self.level
        self.magnitudes /= self.level

    def masked(self, parts: Parts) -> Audio:
        def sources(frames: slice) -> Spectra:
            return parts.masks(frames) * (self.level * self.spectra[frames])

        return self.stft.synthesise(sources, parts.sources)
