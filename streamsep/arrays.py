"""Audio that callers hand over as arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from streamsep.errors import StreamsepError, counted
from streamsep.nodes.table import MAX_CHANNELS


def as_frames(audio: ArrayLike, channels: tuple[int, int] = (1, MAX_CHANNELS)) -> NDArray[Any]:
    """A view of frames by channels, whose number is within `channels`. Nothing is copied."""
    try:
        samples = np.asarray(audio)
    except (ValueError, TypeError):
        raise StreamsepError("audio must be an array of frames by channels") from None
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "fiu":
        raise StreamsepError(
            f"audio must be real numbers, frames by channels, not {samples.shape} {samples.dtype}"
        )
    if samples.dtype.kind != "f" and samples.dtype.itemsize > 4:
        raise StreamsepError(
            f"the full scale of {samples.dtype} audio is unknown; use int16, int32 or floats"
        )
    shape, (least, most) = samples.shape, channels
    samples = samples[:, None] if samples.ndim == 1 else samples
    if not least <= samples.shape[1] <= most:
        transposed = len(shape) == 2 and least <= shape[0] <= most and shape[0] < shape[1]
        raise StreamsepError(
            f"audio must be frames by {counted(channels, 'channel')}, not {shape}"
            + "; it looks transposed, so pass audio.T" * transposed
        )
    return samples


def as_float32(samples: NDArray[Any]) -> NDArray[np.float32]:
    """Contiguous, with the full scale of integers at 1. It may be the array that was given."""
    with np.errstate(over="ignore"):
        floats = np.ascontiguousarray(samples, np.float32)
    if samples.dtype.kind != "f":
        floats *= 2.0 ** (1 - 8 * samples.dtype.itemsize)
        floats -= samples.dtype.kind == "u"
    return floats
