"""Sums channels so that an inverted one, as from a miswired cable, cancels nothing."""

import warnings

import numpy as np
from numpy.typing import NDArray

_INVERTED = -0.5  # the correlation at which the mean of two channels has lost 6 dB
_CHUNK = 1 << 16


def polarities(audio: NDArray[np.float32]) -> NDArray[np.float32]:
    """For frames by channels: -1 for each channel to turn over, else 1. The first stays."""
    channels = audio.shape[1]
    products, sums = np.zeros((channels, channels)), np.zeros(channels)
    for start in range(0, len(audio), _CHUNK):
        chunk = np.nan_to_num(audio[start : start + _CHUNK].astype(float), posinf=0, neginf=0)
        products += np.einsum("ti,tj->ij", chunk, chunk)
        sums += chunk.sum(axis=0)
    products -= np.outer(sums, sums) / max(1, len(audio))
    levels = np.sqrt(np.maximum(0, products.diagonal()))
    inverted = products[levels.argmax()] < _INVERTED * levels * levels.max()
    inverted &= levels > 0
    return np.where(inverted == inverted[0], np.float32(1), np.float32(-1))


def mended_polarities(audio: NDArray[np.float32], name: object) -> NDArray[np.float32]:
    """The same, with a warning for each channel that the caller is to turn over."""
    signs = polarities(audio)
    for k in np.flatnonzero(signs < 0):
        message = f"channel {k + 1} of {name} is inverted; it is turned over, or it would cancel"
        warnings.warn(message, stacklevel=2)
    return signs


def mixed_down(audio: NDArray[np.float32], name: object) -> NDArray[np.float32]:
    """The mean of the channels."""
    if audio.shape[1] == 1:
        return audio[:, 0]
    return audio @ (mended_polarities(audio, name) / np.float32(audio.shape[1]))
