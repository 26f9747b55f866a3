"""Cepstral-distance NMF of a whole file (Higuchi and Kameoka)."""

from dataclasses import replace

import numpy as np

from streamsep.learn.cepstral import Cepstra, k_means, means, nearest
from streamsep.learn.instruments import Dictionary, bases_for
from streamsep.learn.nmf import Factorization, factorize
from streamsep.nodes import _ensemble as live
from streamsep.nodes.cepstral_nmf import ANCHOR, TIMBRE
from streamsep.nodes.table import Param
from streamsep.offline import monaural
from streamsep.offline.method import Audio, Job, Method, Needs, Progress, part_of
from streamsep.offline.monaural import Mixture, Parts

_FOUND_BASES = 25  # for each source; the paper has 50 for two
_FOUND_TIMBRE = 0.02
_FOUND_STEPS = 200
_TAUGHT_STEPS = 30


def _from_taught(job: Job, mixture: Mixture, dictionary: Dictionary, progress: Progress) -> Parts:
    """The taught bases adapt to the file, as they do live to the last seconds."""
    low, taught = mixture.magnitudes[:, : dictionary.fitted], dictionary.in_band()
    cepstra = Cepstra(dictionary.fitted, mixture.bin_hz)
    targets = cepstra.centroids(dictionary)[dictionary.owners]
    fit = monaural.taught_fit(job, mixture, dictionary)
    for _ in range(monaural.START_STEPS):
        fit.kl_step()
    fit.fixed = 0
    even = low.sum(dtype=float) / len(taught)
    steps, timbre = job.get("iterations", _TAUGHT_STEPS), job.get("timbre", TIMBRE.default)
    for done in range(steps):
        cepstra.step(fit, targets, timbre * even, taught, job["anchor"] * even)
        fit.rescale()
        progress((done + 1) / steps)
    bases = np.hstack([fit.bases, dictionary.bases[:, dictionary.fitted :]])
    return Parts(bases, fit.activations, dictionary.owners, dictionary.sources)


def _from_file(
    job: Job, mixture: Mixture, dictionary: Dictionary | None, progress: Progress
) -> Parts:
    """The paper's algorithm: plain NMF, each basis given to its nearest centroid, and then both
    criteria at once. Centroids that were not taught move as in k-means."""
    sources, fitted = monaural.count_sources(job), (dictionary or mixture).fitted
    low, high = np.hsplit(mixture.magnitudes, [fitted])
    count = sources * job.get("bases", _FOUND_BASES)
    start = factorize(low, count, 100, seed=job["seed"], progress=part_of(progress, 0, 0.3))
    fit, cepstra = Factorization(low, *start), Cepstra(fitted, mixture.bin_hz)
    points = cepstra.of(fit.bases)
    centroids = (
        cepstra.centroids(dictionary) if dictionary else k_means(points, sources, job["seed"])
    )
    owners, steps = nearest(points, centroids), job.get("iterations", _FOUND_STEPS)
    weight = job.get("timbre", _FOUND_TIMBRE) * low.sum(dtype=float) / count
    for done in range(steps):
        cepstra.step(fit, centroids[owners], weight)
        fit.rescale()
        if not dictionary:
            points = cepstra.of(fit.bases)
            centroids = means(points, owners, centroids)
            owners = nearest(points, centroids)
        progress(0.3 + 0.7 * (done + 1) / steps)
    bases = np.hstack([fit.bases, bases_for(high, fit.activations)])
    return Parts(bases, fit.activations, owners, sources)


def _needs(job: Job) -> Needs:
    sources = monaural.count_sources(job)
    bases = monaural.taught_bases(job) or sources * job.get("bases", _FOUND_BASES)
    return Needs(sources, monaural.memory(job, sources, bases))


def _run(job: Job, audio: Audio, progress: Progress) -> Audio:
    mixture, progress = Mixture(job, audio), part_of(progress, 0, 0.95)
    dictionary = monaural.dictionary_of(job, mixture.stft) if job.teach else None
    if dictionary and job["start"] == "taught":
        return mixture.masked(_from_taught(job, mixture, dictionary, progress))
    return mixture.masked(_from_file(job, mixture, dictionary, progress))


METHOD = Method(
    "cepstral-nmf",
    "Splits one channel into instruments, taught or not, by NMF that clusters their timbres.",
    [
        *monaural.PARAMS,
        replace(
            live.BASES,
            default=None,
            help=f"Spectra for each source: {live.BASES.default} taught, {_FOUND_BASES} found.",
        ),
        Param(
            "iterations",
            None,
            f"Updates under both criteria: {_TAUGHT_STEPS} from taught bases, else {_FOUND_STEPS}.",
            "integer",
            range=(0, 100000),
        ),
        Param(
            "start",
            "taught",
            "Whose bases to start from, if taught. With 'file' only the timbres are used, as in "
            "the paper.",
            "choice",
            choices=("taught", "file"),
        ),
        replace(
            TIMBRE,
            default=None,
            help=f"{TIMBRE.help[:-1]}: {TIMBRE.default} from taught bases, else {_FOUND_TIMBRE}.",
        ),
        ANCHOR,
    ],
    _needs,
    _run,
    inputs=(1, 1),
    teachable=True,
)
