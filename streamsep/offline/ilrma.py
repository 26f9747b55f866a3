"""ILRMA on a whole file, plain, consistent or multi-resolution."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.fft import fft_size
from streamsep._native.ilrma.core import WholeFile
from streamsep.cores import allowed_cores, in_parallel
from streamsep.errors import StreamsepError
from streamsep.nodes import _ilrma_settings as shared
from streamsep.nodes._ilrma_tuning import tuning
from streamsep.nodes.table import Param
from streamsep.offline.method import SEED, Audio, Job, Method, Needs, Progress
from streamsep.offline.microphones import SILENCE, Kind, examine, thinned, thinning
from streamsep.stft import Stft

_FLOOR = 1e-4  # of a variance, as a share of the source's mean power in that bin
_WARM_UP = 10  # NMF updates before a random model may touch rows that are already in order
_EXCERPT_S = 30
_LEAST_PARTS = 8  # of the bins; up to this many cores, their number does not change the result


def _framing(job: Job, window: NDArray[np.float64]) -> Stft:
    hop = job.samples(job["hop_ms"]) if job["hop_ms"] else len(window) // 4
    return Stft(window, hop, job.frames)


def _plan(job: Job) -> Needs:
    sources = job.sources or job.channels
    if not 2 <= sources <= job.channels:
        raise StreamsepError(
            f"ilrma separates from 2 sources up to one for each channel, {job.channels}; "
            f"not {sources}"
        )
    shared.reference(job["reference"], job.channels)
    framing = _framing(job, np.ones(fft_size(job.samples(job["window_ms"]))))
    anew = job["consistent"] or job["source_sidelobe_db"]
    for_each_channel = (
        (20 if anew else 16) * framing.cells  # the spectra here and in the kernel; powers
        + (16 if anew else 8) * job.frames
        + 16 * _parts() * (job["bases"] + 5) * framing.frames
    )
    return Needs(sources, job.channels * for_each_channel)


def _parts() -> int:
    return max(_LEAST_PARTS, allowed_cores())


def iterate(model: WholeFile, parts: int, sources: int = 0) -> None:
    """One iteration. `sources` is their number if they are analysed anew."""
    if sources:
        in_parallel(partial(model.update_part, spatial=True, source=False), range(parts))
        in_parallel(model.reanalyse, range(sources))
    in_parallel(partial(model.update_part, spatial=not sources, source=True), range(parts))
    model.update_activations()


def _live_channels(audio: Audio, rate: int) -> list[int]:
    """All but those that are dead, or only noise, wherever there is sound."""
    channels, step, length = set(range(audio.shape[1])), thinning(rate), _EXCERPT_S * rate
    useless = channels
    for start in range(0, len(audio) - step, length):
        excerpt = thinned(audio[start : start + length], step)
        if useless and excerpt.var(0).max() > SILENCE:
            faults = examine(excerpt, rate // step)
            useless = useless & {f.channel for f in faults if f.kind in (Kind.DEAD, Kind.NOISE)}
    return sorted(channels - useless or channels)


def _run(job: Job, audio: Audio, progress: Progress) -> Audio:
    sources, live = job.sources or job.channels, _live_channels(audio, job.rate)
    reference = shared.reference(job["reference"], job.channels)
    if reference != shared.OWN and reference not in live:
        reference = live[0]
    if len(live) < 2:
        if reference == shared.OWN:
            return audio[:, :sources].copy()
        return audio[:, [reference] * sources] / np.float32(sources)

    windows = shared.windows(job.samples(job["window_ms"]), job.values)
    framing = _framing(job, windows[0])
    spectra = np.empty((len(live), framing.frames, framing.bins), np.complex64)
    for mic, channel in enumerate(live):
        spectra[mic] = framing.analyse(audio[:, channel])
    demixer, powers = _learn(job, spectra, windows, progress)

    mixer = np.linalg.pinv(demixer.astype(np.complex128))
    if reference == shared.OWN:
        nearest = _nearest_rows(mixer)
        outputs = [(k, mic, nearest[mic]) for mic, k in enumerate(live) if k < sources]
    else:
        loudest = np.sort(np.argsort(-powers.sum(1))[:sources])
        outputs = [(k, live.index(reference), row) for k, row in enumerate(loudest)]
    rows = np.zeros((framing.bins, sources, len(live)), np.complex64)
    for output, mic, row in outputs:
        rows[:, output] = mixer[:, mic, row, None] * demixer[:, row]
    return framing.synthesise(
        lambda some: np.einsum("fnm,mtf->ntf", rows, spectra[:, some]), sources
    )


def _nearest_rows(mixer: NDArray[np.inexact]) -> NDArray[np.intp]:
    """For each microphone, its source. No microphone's gain changes this."""
    from scipy.optimize import linear_sum_assignment

    by_octave = 1 / (np.arange(len(mixer)) + 30)
    gains = np.tensordot(by_octave, np.log(np.abs(mixer) + 1e-6), 1)
    return linear_sum_assignment(gains, maximize=True)[1]


def _learn(
    job: Job, spectra: NDArray[np.complex64], windows: shared.Windows, progress: Progress
) -> tuple[NDArray[np.complex64], NDArray[np.float32]]:
    """The demixer, and its rows' mean powers."""
    spatial_window, source_window = windows
    framing, mics, parts = _framing(job, spatial_window), len(spectra), _parts()
    model = WholeFile(
        mics, framing.frames, framing.bins, job["bases"], _FLOOR, parts, job["pairwise"]
    )
    for mic in range(mics):
        model.set_spectra(mic, spectra[mic])

    steps = job["alignments"] + job["iterations"]
    for step in range(job["alignments"]):
        model.align(job.rate / framing.size, tuning())
        progress(step / steps)
    random = np.random.default_rng(job["seed"])
    bases = random.uniform(size=(mics, job["bases"], framing.bins))
    if job["alignments"]:
        bases *= model.powers[:, None] / job["bases"] + 1e-12
    model.set_model(bases, random.uniform(size=(mics, framing.frames, job["bases"])))
    for _ in range(_WARM_UP if job["alignments"] else 1):
        in_parallel(partial(model.update_part, spatial=False, source=True), range(parts))
        model.update_activations()
    if source_window is not None:
        model.set_windows(spatial_window, source_window, framing.hop)
    for step in range(job["alignments"], steps):
        iterate(model, parts, 0 if source_window is None else mics)
        progress(step / steps)
    return model.demixer, model.powers


METHOD = Method(
    "ilrma",
    "Sounds from different places, heard by two to eight microphones.",
    [
        Param("iterations", 100, "Of ILRMA.", "integer", range=(1, 10000)),
        Param(
            "alignments",
            20,
            "Iterations before those that order the bins; 0 starts at random, as the thesis does.",
            "integer",
            range=(0, 1000),
        ),
        shared.REFERENCE,
        replace(shared.BASES, default=10),
        Param("window_ms", 384.0, "Analysis window.", unit="ms", range=(16, 2048)),
        Param("hop_ms", 0.0, "0 gives a quarter of the window.", unit="ms", range=(0, 1024)),
        Param("pairwise", True, "Update two rows at once; false is the thesis' rule.", "switch"),
        *shared.RESOLUTION,
        SEED,
    ],
    _plan,
    _run,
    inputs=(2, 8),
)
