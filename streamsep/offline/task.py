"""What all whole-file methods share: checking a request, its memory, and its audio."""

import importlib
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from threadpoolctl import threadpool_limits

from streamsep.arrays import as_float32, as_frames
from streamsep.errors import StreamsepError, counted, suggest
from streamsep.files.mixdown import mixed_down
from streamsep.memory import in_words
from streamsep.nodes.table import MAX_CHANNELS, TEACH
from streamsep.offline import METHODS
from streamsep.offline.method import Audio, Job, Method, Progress
from streamsep.system.resources import available_bytes

RATES = (8000, 192000)

_INTERPRETER_BYTES = 60e6


def separate(
    method: str,
    audio: ArrayLike,
    rate: int,
    *,
    sources: int | None = None,
    settings: Mapping[str, Any] | None = None,
    teach: str | Path | Sequence[str | Path] = (),
    progress: Callable[[float], None] | None = None,
) -> NDArray[np.float32]:
    """Separate a whole recording, as `streamsep separate` does.

    `audio` is frames by channels, or one channel's frames. The result is frames by sources.
    `progress` is called now and then with the share that is done.
    """
    samples = as_frames(audio)
    paths = TEACH.parse(teach)
    task = checked_task(find_method(method), rate, samples.shape, sources, settings or {}, paths)
    return task.run(samples, progress or (lambda share: None))


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise StreamsepError(f"unknown method '{name}'; {suggest(str(name), METHODS)}")
    return importlib.import_module(f"streamsep.offline.{name.replace('-', '_')}").METHOD


@dataclass(frozen=True)
class Task:
    """A job that has been checked, and that fits in memory."""

    method: Method
    job: Job
    outputs: int
    memory: float  # bytes

    def run(self, samples: NDArray[Any], progress: Progress) -> Audio:
        audio = _finite(samples)
        if audio.shape[1] > self.job.channels:
            message = f"{self.method.name} takes one channel, so it separates the channels' mean"
            warnings.warn(message, stacklevel=3)
            audio = mixed_down(audio, "the input")[:, None]
        peak = max(audio.max(initial=0), -audio.min(initial=0))
        if not peak:
            return np.zeros((len(audio), self.outputs), np.float32)
        exponent = math.frexp(peak)[1]  # scaling by a power of two loses nothing
        with threadpool_limits(1):  # methods share their work out themselves
            sources = self.method.run(self.job, np.ldexp(audio, -exponent, out=audio), progress)
        progress(1)
        return np.ldexp(sources, exponent, out=sources).astype(np.float32, copy=False)


def checked_task(
    method: Method,
    rate: int,
    shape: tuple[int, ...],
    sources: int | None,
    settings: Mapping[str, Any],
    teach: Sequence[Path],
) -> Task:
    """Check a request for audio of this many frames and channels, before any is read."""
    frames, channels = shape
    _check_format(method, rate, channels)
    if sources is not None and not (isinstance(sources, Integral) and 1 <= sources <= MAX_CHANNELS):
        raise StreamsepError(f"sources must be from 1 to {MAX_CHANNELS}, not {sources!r}")
    if teach and not method.teachable:
        raise StreamsepError(f"{method.name} cannot be taught; leave out --teach")
    used = min(channels, method.inputs[1])
    job = Job(int(rate), frames, used, sources, teach, _parsed(method, settings))
    needs = method.needs(job)
    memory = _INTERPRETER_BYTES + needs.memory + 4 * frames * (2 * channels + needs.outputs)
    if memory > (available := available_bytes()):
        raise StreamsepError(
            f"{method.name} needs about {in_words(memory)} of memory for this, and "
            f"{in_words(available)} is available; cut the file shorter, or choose lighter settings"
        )
    return Task(method, job, needs.outputs, memory)


def _check_format(method: Method, rate: int, channels: int) -> None:
    if not (isinstance(rate, Real) and RATES[0] <= rate <= RATES[1]):
        raise StreamsepError(f"the sample rate must be {RATES[0]} to {RATES[1]} Hz, not {rate!r}")
    least, most = method.inputs
    if not least <= channels <= (MAX_CHANNELS if most == 1 else most):
        wanted = counted(method.inputs, "channel")
        raise StreamsepError(f"{method.name} takes {wanted}, but the audio has {channels}")


def _parsed(method: Method, settings: Mapping[str, Any]) -> dict[str, Any]:
    params = {param.name: param for param in method.params}
    values = {name: param.default for name, param in params.items()}
    for name, given in settings.items():
        if name not in params:
            hint = suggest(str(name), params)
            raise StreamsepError(f"{method.name} has no setting '{name}'; {hint}")
        values[name] = params[name].parse(given)
    return values


def _finite(samples: NDArray[Any]) -> Audio:
    """A copy to work on."""
    audio = as_float32(samples).copy()
    broken = ~np.isfinite(audio)
    if broken.any():
        warnings.warn(f"{broken.sum()} samples are not finite, and count as zero", stacklevel=4)
        audio[broken] = 0
    return audio
