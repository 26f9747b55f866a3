"""Takes a copy of the live sound off the callback, to record, inspect and show it."""

import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep._native.engine.ring import Ring
from streamsep.devices.device import Side
from streamsep.errors import Failure
from streamsep.files.recording import Recording
from streamsep.files.saving import unused_name
from streamsep.live.switcher import StreamFormat
from streamsep.workers import Report, Worker

_RING_S = 8  # how long a disk may stall
_RECENT = 4096
_RECORDING_S, _IDLE_S = 0.05, 0.4  # between two looks at the ring


Listener = Callable[[NDArray[np.float32]], None]  # gets every block, and must be quick


class Tap:
    def __init__(
        self, format: StreamFormat, report: Report, listeners: Sequence[tuple[Side, Listener]] = ()
    ) -> None:
        self.ring = Ring(format.outputs + format.inputs, _RING_S * format.rate)
        self.recordings: dict[Side, Recording] = {}
        self.failure: Failure | None = None  # why a recording is incomplete
        self._format, self._report, self._listeners = format, report, listeners
        self._recent = np.zeros((_RECENT, format.outputs), np.float32)
        self._dropped = 0
        self._lock = threading.RLock()
        self._worker: Worker | None = None

    def start(self, recordings: Mapping[Side, Path]) -> None:
        """These recordings begin with the first frame, however long ago that came."""
        self.record_together(recordings)
        self._worker = Worker("tap", self._drain, _RECORDING_S, self._report)

    def recent(self) -> NDArray[np.float32]:
        """The latest frames of the outputs. It never waits for the disk."""
        if not self.recordings:
            self._drain()
        return self._recent

    def record(self, side: Side, path: Path) -> None:
        self.record_together({side: path})

    def record_together(self, paths: Mapping[Side, Path]) -> None:
        """From now on. An earlier recording of the same name moves aside."""
        for path in paths.values():
            if path.exists() and path.stat().st_size:
                earlier = path.rename(unused_name(path))
                self._report(f"{path} existed; it is now {earlier.name}")
        with self._lock:
            if self._worker:
                self._drain()  # what waits in the ring was heard before now
            for side, path in paths.items():
                channels = self._format.inputs if side == "input" else self._format.outputs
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
            blocks: dict[Side, NDArray[np.float32]] = {"output": outputs, "input": inputs}
            self._write(blocks)
            for side, listener in self._listeners:
                listener(blocks[side])
            if len(block) >= _RECENT:
                self._recent = outputs[-_RECENT:]
            else:
                self._recent = np.concatenate([self._recent[len(block) :], outputs])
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
                self.failure = error
                self._report(str(error))
