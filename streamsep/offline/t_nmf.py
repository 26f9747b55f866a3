"""Student-t NMF of a whole file (Yoshii, Itoyama and Goto)."""

from dataclasses import replace

import numpy as np

from streamsep.errors import StreamsepError
from streamsep.learn.instruments import bases_for
from streamsep.learn.nmf import Factorization
from streamsep.nodes import _ensemble as live
from streamsep.nodes.t_nmf import DIVERGENCE, FREE_BASES, REST_PENALTY
from streamsep.nodes.table import Param
from streamsep.offline import monaural
from streamsep.offline.method import Audio, Job, Method, Needs, Progress, part_of
from streamsep.offline.monaural import Mixture, Parts
from streamsep.offline.untaught import find_notes

_UNTAUGHT_BASES = 4
_UNTAUGHT_STEPS = 20

BASES = replace(
    live.BASES,
    default=None,
    help=f"Spectra for each source: {live.BASES.default} if taught, else {_UNTAUGHT_BASES}.",
)


def bases_each(job: Job) -> int:
    return job.get("bases", live.BASES.default if job.teach else _UNTAUGHT_BASES)


def count_bases(job: Job, sources: int) -> int:
    return monaural.taught_bases(job) or sources * bases_each(job)


def usual_steps(job: Job) -> int:
    return live.T_STEPS.default if job.teach else _UNTAUGHT_STEPS


def find_parts(job: Job, mixture: Mixture, progress: Progress) -> Parts:
    """The Kullback-Leibler fit that the Student-t one starts from."""
    if job.teach:
        return _taught_parts(job, mixture, progress)
    sources = monaural.count_sources(job)
    return find_notes(mixture, sources, bases_each(job), job["seed"], progress)


def refined(
    mixture: Mixture, parts: Parts, nu: float | None, steps: int, progress: Progress, fixed: int = 0
) -> Parts:
    """Student-t updates, or without a nu more Kullback-Leibler ones."""
    start, spectra = parts, mixture.magnitudes[:, : mixture.fitted]
    if nu:
        start, spectra = parts.squared(), spectra**2
    low, high = np.hsplit(start.bases, [mixture.fitted])
    fit = Factorization(spectra, low, start.activations, fixed=fixed, floor=live.T_FLOOR)
    for done in range(steps):
        if nu:
            fit.t_step(nu)
        else:
            fit.kl_step()
        progress((done + 1) / steps)
    return replace(start, bases=np.hstack([fit.bases, high]), activations=fit.activations)


def _free_bases(job: Job) -> int:
    asked = job.values.get("free_bases")
    return 0 if asked is None or not job.teach else live.rest_bases(asked, len(job.teach))


def _taught_parts(job: Job, mixture: Mixture, progress: Progress) -> Parts:
    dictionary = monaural.dictionary_of(job, mixture.stft, _free_bases(job))
    mixture.fitted, fixed = dictionary.fitted, len(dictionary.bases) - dictionary.free
    fit, high = (
        monaural.taught_fit(job, mixture, dictionary),
        mixture.magnitudes[:, mixture.fitted :],
    )
    for done in range(steps := monaural.START_STEPS):
        fit.kl_step()
        if dictionary.free:
            fit.rescale()
            fit.activations[:, fixed:] /= 1 + job["rest_penalty"]
        progress((done + 1) / steps)
    bases = dictionary.bases.copy()
    if dictionary.free:
        bases[fixed:] = np.hstack([fit.bases, bases_for(high, fit.activations)])[fixed:]
    return Parts(bases, fit.activations, dictionary.owners, dictionary.sources)


def _needs(job: Job) -> Needs:
    if job["free_bases"] and not job.teach:
        raise StreamsepError("free_bases needs --teach; untaught, all bases are free")
    sources = monaural.count_sources(job, rest=_free_bases(job) > 0)
    return Needs(sources, monaural.memory(job, sources, count_bases(job, sources)))


def _run(job: Job, audio: Audio, progress: Progress) -> Audio:
    mixture = Mixture(job, audio)
    parts = find_parts(job, mixture, part_of(progress, 0, 0.7))
    steps, progress = job.get("iterations", usual_steps(job)), part_of(progress, 0.7, 0.9)
    fixed = len(parts.bases) - _free_bases(job) if job.teach else 0
    nu = job["nu"] if job["divergence"] == "t" else None
    parts = refined(mixture, parts, nu, steps, progress, fixed)
    if job.teach and parts.powers:  # as live, the magnitudes of one instrument's bases add
        parts = Parts(np.sqrt(parts.bases), np.sqrt(parts.activations), parts.owners, parts.sources)
    return mixture.masked(parts)


METHOD = Method(
    "t-nmf",
    "Splits one channel into taught instruments, or untaught into notes, by Student-t NMF.",
    [
        *monaural.PARAMS,
        BASES,
        Param(
            "iterations",
            None,
            f"Updates after the start: {live.T_STEPS.default} if taught, else {_UNTAUGHT_STEPS}.",
            "integer",
            range=(1, 100000),
        ),
        DIVERGENCE,
        live.NU,
        FREE_BASES,
        REST_PENALTY,
    ],
    _needs,
    _run,
    inputs=(1, 1),
    teachable=True,
)
