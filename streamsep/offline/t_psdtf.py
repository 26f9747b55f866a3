"""Student-t PSDTF of a whole file (Yoshii, Itoyama and Goto)."""

from dataclasses import replace

import numpy as np

from streamsep.cores import allowed_cores, slices
from streamsep.learn.instruments import fitted_bins
from streamsep.learn.nmf import factorize
from streamsep.learn.psdtf import Psdtf, frames_at_once
from streamsep.nodes import _ensemble as live
from streamsep.nodes.table import Param
from streamsep.offline import monaural, t_nmf
from streamsep.offline.method import Audio, Job, Method, Needs, Progress, part_of
from streamsep.offline.monaural import Mixture, Parts
from streamsep.stft import Spectra

_FLOOR = 1e-6  # of the mean power, added to every variance


def _needs(job: Job) -> Needs:
    sources, stft = monaural.count_sources(job), monaural.stft_of(job)
    bases = sources * t_nmf.bases_each(job)
    bins = fitted_bins(job.rate / stft.size, stft.bins)
    width = min(job["band_bins"] or bins, bins)
    busy = min(allowed_cores(), -(-bins // width))
    chunk = min(stft.frames, frames_at_once(width))
    each_core = 16 * width * (width * (10 * bases + 2 * chunk) + 3 * bases * chunk)
    covariances = 16 * bases * (bins * width + 32 * stft.frames) + busy * each_core
    start = monaural.memory(job, sources, t_nmf.count_bases(job, sources))
    return Needs(sources, start + covariances)


def _condensed(parts: Parts, each: int, seed: int) -> Parts:
    """Fewer bases for the same sources: a file uses few of the tunings in a dictionary."""
    found = [factorize(parts.of_source(k), each, 40, seed=seed) for k in range(parts.sources)]
    return Parts.joined(found)


def _run(job: Job, audio: Audio, progress: Progress) -> Audio:
    mixture, nu = Mixture(job, audio), job["nu"]
    parts = t_nmf.find_parts(job, mixture, part_of(progress, 0, 0.1))
    if job.teach:
        parts = _condensed(parts, t_nmf.bases_each(job), job["seed"])
    parts = t_nmf.refined(mixture, parts, nu, t_nmf.usual_steps(job), part_of(progress, 0.1, 0.15))
    bands = slices(mixture.fitted, job["band_bins"] or mixture.fitted)
    model = Psdtf(mixture.spectra, parts.bases, parts.activations, bands, _FLOOR)
    for done in range(job["iterations"]):
        model.update_bases(nu)
        if 2 * done >= job["iterations"]:  # until the bases have taken shape, it would mislead
            model.update_activations(nu)
        progress(0.15 + 0.8 * (done + 1) / job["iterations"])
    owners = (parts.owners == np.arange(parts.sources)[:, None]).astype(float)

    def sources(frames: slice) -> Spectra:
        spectra = parts.masks(frames) * mixture.spectra[frames]
        spectra[..., : mixture.fitted] = model.filtered(frames, owners)
        return mixture.level * spectra

    return mixture.stft.synthesise(sources, parts.sources)


METHOD = Method(
    "t-psdtf",
    "Splits one channel as t-nmf does, and restores each source's phase, by Student-t PSDTF.",
    [
        *monaural.PARAMS,
        t_nmf.BASES,
        Param("iterations", 8, "Updates of the covariances.", "integer", range=(1, 100000)),
        replace(live.NU, default=20.0),
        Param(
            "band_bins",
            8,
            "Adjacent bins that may be correlated; 0 is all, as in the paper, and very slow.",
            "integer",
            range=(0, 4096),
        ),
    ],
    _needs,
    _run,
    inputs=(1, 1),
    teachable=True,
)
