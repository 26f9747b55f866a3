"""Notices inputs that cannot be separated. Many "stereo" microphones are one capsule."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from streamsep.workers import Report

_WINDOW_S = 0.4
_WINDOWS = 3  # with sound in them, in a row, before a fault is believed
_SILENT_S = 10
SILENCE = 1e-10  # power
_DEAD = 1e-5  # power, against the loudest channel
_IDENTICAL = 1e-5  # share of a channel's power that a scaled copy of another leaves over


def covariances(audio: NDArray[np.float32]) -> NDArray[np.float64]:
    """Of frames by channels."""
    rows = audio.T.astype(float, order="C")
    rows -= rows.mean(axis=1, keepdims=True)
    return np.einsum("it,jt->ij", rows, rows) / len(audio)


def live_channels(products: NDArray[np.float64]) -> NDArray[np.bool_]:
    return products.diagonal() > _DEAD * products.diagonal().max()


def are_identical(products: NDArray[np.float64], j: int, k: int) -> bool:
    return products[j, k] ** 2 > (1 - _IDENTICAL) * products[j, j] * products[k, k]


class InputCheck:
    """Reports each fault once. `input_channels` are the device's, counted from 0."""

    def __init__(self, rate: int, input_channels: Sequence[int], report: Report) -> None:
        self._rate, self._names, self._report = rate, [k + 1 for k in input_channels], report
        self._blocks: list[NDArray[np.float32]] = []
        self._frames = 0
        self._heard = False
        self._runs: dict[str, int] = {}
        self._reported: set[str] = set()

    def look_at(self, block: NDArray[np.float32]) -> None:
        self._blocks.append(block)
        self._frames += len(block)
        if count := int(sum(map(len, self._blocks)) / (_WINDOW_S * self._rate)):
            waiting, self._blocks = np.concatenate(self._blocks), []
            for window in np.array_split(waiting, count):  # several, on a busy machine
                self._judge(window)

    def _judge(self, window: NDArray[np.float32]) -> None:
        if not np.isfinite(window).all():
            return
        products = covariances(window)
        if products.max() > SILENCE:
            self._heard = True
            self._runs = {fault: self._runs.get(fault, 0) + 1 for fault in self._faults(products)}
        elif not self._heard and self._frames > _SILENT_S * self._rate:
            self._runs = {"nothing has come from the input yet; is it muted?": _WINDOWS}
        for fault, run in self._runs.items():
            if run >= _WINDOWS and fault not in self._reported:
                self._reported.add(fault)
                self._report(fault)

    def _faults(self, products: NDArray[np.float64]) -> list[str]:
        live = live_channels(products)
        faults = [
            f"input {self._names[k]} is dead (silent while another has sound); "
            "check it, or choose others with --input-channels"
            for k in np.flatnonzero(~live)[:2]
        ]
        twins = [
            f"inputs {self._names[j]} and {self._names[k]} are identical; "
            "separation needs two real microphones, which --input-channels chooses"
            for j, k in combinations(np.flatnonzero(live).tolist(), 2)
            if are_identical(products, j, k)
        ]
        return faults + twins[:2]
