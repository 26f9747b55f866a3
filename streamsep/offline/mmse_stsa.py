"""The method of Murota et al. on a whole file: each channel has its own NMF and its own prior."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from streamsep._native.dsp.amplitudes import estimate_gains
from streamsep._native.dsp.stft import sine_window
from streamsep.errors import StreamsepError
from streamsep.learn.harmonics import Grid
from streamsep.learn.nmf import Factorization, Floats, padded
from streamsep.learn.pitches import MOST_NOTES
from streamsep.learn.target import bases_of, random_bases, with_notes
from streamsep.nodes import mmse_stsa as live
from streamsep.nodes._targets import taught_models
from streamsep.nodes.table import Param
from streamsep.offline.method import SEED, Audio, Job, Method, Needs, Progress, part_of
from streamsep.preset.plan import RATES
from streamsep.processor import load
from streamsep.stft import Stft

_LIVE = {param.name: param for param in live.PARAMS}
_USUAL: dict[str, Any] = {  # for an instrument; speech has the defaults of the `denoise` preset
    "window_ms": 128,
    "iterations": 20,
    "bases": 48,
    "free_bases": 50,
    "selectivity": 0.3,
    "deformation": 0.3,
    "prior": "adaptive",
}
_SHARED = ("band_hz", "strength", "floor_db", "smoothing_ms", "rho", "monophony")
_STEADY_SHARE = 0.2  # of the frames are taken to be noise alone, above the dictionary's band
_PRIMING_S = 10
_COLOUR_HZ = 30
_COLOUR_ANCHOR = 0.05  # of the mean magnitude, which counts for no colour


class Start(NamedTuple):
    taught: Floats
    rest: Floats
    supports: Floats  # frames by the bases of both
    bin_hz: float


def _by_target(name: str) -> Param:
    text = f"{_LIVE[name].help} For an instrument: {_USUAL[name]}."
    limits = (1, 100000) if name == "iterations" else None
    return replace(_LIVE[name], default=None, help=text, limits=limits)


def _is_speech(job: Job) -> bool:
    return job.get("target", "instrument" if job.teach else "speech") == "speech"


def _completed(job: Job) -> Job:
    values = {name: job.get(name, usual) for name, usual in _USUAL.items()}
    values["hop_ms"] = job.get("hop_ms", values["window_ms"] / 4)
    return replace(job, values={**job.values, **values, "target": "instrument"})


def _stft(job: Job) -> Stft:
    window = sine_window(job.samples(job["window_ms"]))
    return Stft(window, job.samples(job["hop_ms"]), job.frames)


def fit_variances(
    job: Job, magnitudes: Floats, start: Start, progress: Progress
) -> tuple[Floats, Floats]:
    """The powers of target and noise by supervised NMF (19), with deformed bases (20): they share
    a colour, and each may stray a little from that."""
    count, least = len(start.taught), 1 - 0.9 * job["deformation"]
    bases = np.vstack([start.taught, start.rest])
    fit = Factorization(magnitudes, bases, fixed=count if least == 1 else 0)
    fit.favour(start.supports, job["monophony"])
    own, reach = fit.bases[:count], round(_COLOUR_HZ / start.bin_hz)
    for done in range(job["iterations"]):
        above, below = fit.kl_statistics()
        found = own * above[:count] if least < 1 else own
        fit.multiply(above / below)
        fit.rescale()
        if least < 1:
            coloured = _coloured(start.taught, found, below[:count], reach)
            np.clip(own, least * coloured, coloured / least, out=own)
        fit.activations[:, :count] /= 1 + job["selectivity"]
        progress((done + 1) / job["iterations"])
    target = fit.activations[:, :count] @ own
    noise = fit.activations[:, count:] @ fit.bases[count:]
    return target**2, noise**2


def _coloured(taught: Floats, found: Floats, used: Floats, reach: int) -> Floats:
    """The bases under the one curve, within 12 dB, that best matches what they were found to
    explain. It is smoothed over `reach` bins either side."""

    def smoothed(rows: Floats) -> Floats:
        return np.convolve(np.pad(rows.sum(axis=0), reach), np.ones(2 * reach + 1), "valid")

    expected = smoothed(used * taught)
    anchor = _COLOUR_ANCHOR * expected.mean()
    bases = taught * np.clip((smoothed(found) + anchor) / (expected + anchor), 0.25, 4)
    return bases / bases.sum(axis=1, keepdims=True)


def steady_variances(power: Floats) -> tuple[Floats, Floats]:
    """The same without bases: the noise is steady, and its power exponentially distributed."""
    noise = np.quantile(power, _STEADY_SHARE, axis=0) / -math.log(1 - _STEADY_SHARE)
    return np.maximum(power - noise, 0), np.broadcast_to(noise, power.shape)


def prior_shape(power: Floats, noise: Floats) -> float:
    """rho from the target's kurtosis (8, 17), summed over bins as in the live node."""
    a2, i2 = power.mean(0, np.float64), noise.mean(0, np.float64)
    fourth = np.square(power).mean(0, np.float64) - np.square(noise).mean(0, np.float64)
    squared = ((a2 - i2) ** 2).sum()
    spread = (fourth - 4 * i2 * (a2 - i2)).sum() - squared
    return float(squared / spread) if spread > 0 else 1.0


def _gains(job: Job, power: Floats, start: Start, progress: Progress) -> Floats:
    power /= power.mean() or 1
    low, high = np.hsplit(power, [start.taught.shape[1]])
    parts = fit_variances(job, np.sqrt(low), start, progress), steady_variances(high)
    target, noise = (padded(np.hstack(pair)) for pair in zip(*parts, strict=True))
    noise *= job["strength"]
    wide, rho = padded(power), job["rho"]
    if job["prior"] == "adaptive":
        rho = prior_shape(wide, wide * np.square(noise / (noise + target + 1e-20)))
    alpha = math.exp(-job["hop_ms"] / job["smoothing_ms"])
    floor = 10 ** (job["floor_db"] / 20) if job["strength"] else 1
    gains = estimate_gains(wide, target, noise, rho, alpha, floor)
    return np.maximum(gains[:, : power.shape[1]], floor)


def _start(job: Job, stft: Stft, audio: Audio) -> Start:
    """The notes are followed at all channels together, and those never played are left out."""
    models = taught_models(job.teach, job.values)
    grid = Grid(job.rate / stft.size, stft.bins, job["window_ms"])
    taught, notes, pitches = with_notes(
        models, bases_of(models, grid.window_ms, grid.bin_hz, grid.bins), grid
    )
    bases = np.vstack(
        [taught, notes, random_bases(job["free_bases"], taught.shape[1], job["seed"])]
    )
    heard = np.sqrt(sum(np.square(abs(stft.analyse(channel))) for channel in audio.T))
    supports = pitches.supports(heard, stft.hop / job.rate, len(bases))
    kept = (supports.max(axis=0) > 0.5) | pitches.seeds(len(bases))
    own, rest = np.split(bases[kept], [kept[: len(taught)].sum()])
    return Start(own, rest, supports[:, kept], grid.bin_hz)


def _instrument(job: Job, audio: Audio, progress: Progress) -> Audio:
    stft = _stft(job)
    start = _start(job, stft, audio)

    def kept(channel: int) -> Audio:
        spectra = stft.analyse(audio[:, channel])
        part = part_of(progress, channel / job.channels, (channel + 1) / job.channels)
        spectra *= _gains(job, np.square(abs(spectra)), start, part)
        return stft.synthesise(lambda some: spectra[None, some], 1)

    return np.hstack([kept(channel) for channel in range(job.channels)])


def _live_settings(job: Job) -> dict[str, Any]:
    """Those that were given. The node's ranges are narrower than those for an instrument."""
    given = [name for name in (*_USUAL, "hop_ms", *_SHARED) if job[name] is not None]
    return {name: _LIVE[name].parse(job[name]) for name in given}


def _speech(job: Job, audio: Audio, progress: Progress) -> Audio:
    """Fitted to a whole file, free bases take speech as readily as noise. The live node guards
    against that, so it does the work, after a first hearing of the opening."""
    node = {"type": live.NODE.name, "prior": "fixed", **_live_settings(job)}
    processor = load({"nodes": {"split": node}}, job.rate, channels=job.channels, teach=job.teach)
    processor.process(audio[: _PRIMING_S * job.rate])
    kept = []
    for start in range(0, len(audio), job.rate):
        kept.append(processor.process(audio[start : start + job.rate]))
        progress(start / len(audio))
    kept.append(processor.process(np.zeros((processor.latency, job.channels), np.float32)))
    return np.concatenate(kept)[processor.latency :]


def _needs(job: Job) -> Needs:
    if job.sources not in (None, 1, 2):
        raise StreamsepError("mmse-stsa finds 1 source, the target, or 2, the target and the rest")
    outputs = job.channels * (job.sources or 1)
    if _is_speech(job):
        if job.rate > RATES[1]:
            raise StreamsepError(f"speech is cleaned at up to {RATES[1]} Hz, not {job.rate}")
        _live_settings(job)
        return Needs(outputs, 8 * job.frames * job.channels)
    job = _completed(job)
    stft = _stft(job)
    bases = job["free_bases"] + MOST_NOTES + (job["bases"] + MOST_NOTES) * max(1, len(job.teach))
    return Needs(outputs, 56 * stft.cells + 16 * stft.frames * bases)


def _run(job: Job, audio: Audio, progress: Progress) -> Audio:
    if _is_speech(job):
        target = _speech(job, audio, progress)
    else:
        target = _instrument(_completed(job), audio, progress)
    return np.hstack([target, audio - target]) if job.sources == 2 else target


METHOD = Method(
    "mmse-stsa",
    "Keeps a taught instrument, or untaught speech, in each channel, and removes the rest.",
    [
        replace(_LIVE["target"], default=None, help="An instrument if taught, else speech."),
        *map(_by_target, _USUAL),
        replace(
            _LIVE["hop_ms"],
            default=None,
            help="Time between frames. For an instrument: a quarter of the window.",
        ),
        *(_LIVE[name] for name in _SHARED),
        replace(SEED, help="Of the random start, for an instrument."),
    ],
    _needs,
    _run,
    inputs=live.NODE.inputs,
    teachable=True,
)
