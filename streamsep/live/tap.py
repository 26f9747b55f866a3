"""Takes a copy of the live sound off the callback, to record, inspect and show it."""

import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep._native.engine.ring import Ring
from streamsep.devices.device import Side
from streamsep.devices.input_check import InputCheck
from streamsep.errors import Failure
from streamsep.files.recording import Recording
from streamsep.files.saving import unused_name
from streamsep.live.polarity import PolarityCheck, Turn
from streamsep.live.switcher import StreamFormat
from streamsep.workers import Report, Worker

_RING_S = 8  # how long a disk may stall
_RECENT = 4096
_RECORDING_S, _IDLE_S = 0.05, 0.4  # between two looks at the ring


class Tap:
    def __init__(
        self,
        format: StreamFormat,
        input_channels: Sequence[int],
        report: Report,
        turn: Turn | None = None,
    ) -> None:
        self.ring = Ring(format.outputs + format.inputs, _RING_S * format.rate)
        self.recordings: dict[Side, Recording] = {}
        self.failed = False  # a recording is incomplete
        self._format, self._report = format, report
        self._check = InputCheck(format.rate, input_channels, report)
        self._polarity: PolarityCheck | None = None
        if turn and format.speakers == 1 < format.outputs:
            self._polarity = PolarityCheck(format.rate, format.outputs, turn, report)
        self._recent = np.zeros((_RECENT, format.outputs), np.float32)
        self._dropped = 0
        self._lock = threading.RLock()
        self._worker: Worker | None = None

    def start(self, recordings: Mapping[Side, Path]) -> None:
        """These recordings begin with the first frame, however long ago that came."""
        for side, path in recordings.items():
            self.record(side, path)
        self._worker = Worker("tap", self._drain, _RECORDING_S, self._report)

    def recent(self) -> NDArray[np.float32]:
        """The latest frames of the outputs. It never waits for the disk."""
        if not self.recordings:
            self._drain()
        return self._recent

    def record(self, side: Side, path: Path) -> None:
        """From now on. An earlier recording of that name moves aside."""
        if path.exists() and path.stat().st_size:
            earlier = path.rename(unused_name(path))
            self._report(f"{path} existed; it is now {earlier.name}")
        channels = self._format.inputs if side == "input" else self._format.outputs
        with self._lock:
            if self._worker:
                self._drain()  # what waits in the ring was heard before now
            self.recordings[side] = Recording(path, self._format.rate, channels)
        if self._worker:
            self._worker.wake()

    def stop_recording(self) -> None:
        with self._lock:
            self._drain()
            recordings, self.recordings = self.recordings, {}
        for recording in recordings.values():
            recording.close()

    def close(self) -> None:
        if self._worker is None or self._worker.stop(3):
            self.stop_recording()

    def _drain(self) -> float:
        with self._lock:
            block = self.ring.read()
            outputs, inputs = block[:, : self._format.outputs], block[:, self._format.outputs :]
            self._write({"output": outputs, "input": inputs})
            self._check.look_at(inputs)
            if self._polarity:
                self._polarity.look_at(outputs)
            self._recent = np.concatenate([self._recent[len(block) :], outputs[-_RECENT:]])
        return _RECORDING_S if self.recordings else _IDLE_S

    def _write(self, blocks: dict[Side, NDArray[np.float32]]) -> None:
        lost, self._dropped = self.ring.dropped - self._dropped, self.ring.dropped
        if lost and self.recordings:
            self._report(f"the disk is too slow: {lost / self._format.rate:.1f} s went unrecorded")
        for side, recording in list(self.recordings.items()):
            try:
                recording.write(blocks[side])
            except Failure as error:
                del self.recordings[side]
                self.failed = True
                self._report(str(error))
