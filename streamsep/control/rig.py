"""Keeps a desk's sound running on a route, through lost devices and dead servers."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from streamsep.audio.connection import Connection, State
from streamsep.audio.devices import Side
from streamsep.audio.portaudio import portaudio
from streamsep.audio.recording import unused_name
from streamsep.audio.route import Route
from streamsep.audio.tap import Tap
from streamsep.control.desk import Desk
from streamsep.control.faults import FaultWatch
from streamsep.errors import Failure
from streamsep.workers import Report, Worker

if TYPE_CHECKING:
    from streamsep.audio.player import Player
    from streamsep.audio.virtual_mic import VirtualMic

_WATCH_S = 0.2
_RETRY_S = 0.5


class Rig:
    def __init__(
        self, desk: Desk, route: Route, virtual_mic: "VirtualMic | None", report: Report
    ) -> None:
        self.desk, self.route, self._virtual_mic, self._report = desk, route, virtual_mic, report
        self.connection: Connection | None = None
        self.lost = False
        self.on_resume: Callable[[], None] = lambda: None
        self._earlier_xruns = 0
        self._faults = FaultWatch(report)
        self._next_try = 0.0
        self._worker: Worker | None = None
        self._closing = threading.Event()
        self._open_ends()

    @property
    def xruns(self) -> int:
        connection = self.connection
        return self._earlier_xruns + (connection.xruns if connection else 0)

    @property
    def finished(self) -> bool:
        """Whether the input was a file, and has been played."""
        return self._player is not None and self._player.finished

    def start(self, recordings: Mapping[Side, Path]) -> None:
        self._connect()
        self.tap.start(recordings)
        self._worker = Worker("devices", self._watch, _WATCH_S, self._report)

    def close(self) -> bool:
        """Say whether the device was there, and let go. The recording is finished either way."""
        self._closing.set()
        free = self._worker is None or self._worker.stop(2)
        if connection := self.connection:
            connection.playback.retire()
        self._close_ends()
        self._faults.look_at(self.desk.stage)
        return free and portaudio().shut_down() and not self.lost

    def _open_ends(self) -> None:
        route, layout = self.route, self.desk.stage.layout
        self._player: Player | None = None
        if isinstance(route.source, Path):
            from streamsep.audio import player

            latency, loop = self.desk.graph.latency / layout.rate, route.request.loop
            self._player = player.Player(
                route.source, route.picks, layout.rate, latency, loop, self._report
            )
        self.tap = Tap(layout, route.picks, self._report)

    def _close_ends(self) -> None:
        self.tap.close()
        if self._player:
            self._player.close()

    def _connect(self) -> None:
        if self._virtual_mic:
            self._virtual_mic.offer(self.route.rate)
        feed = self._player.feed if self._player else None
        self.connection = Connection(self.route, self.desk.stage, self.tap.ring, feed)

    def _watch(self) -> None:
        self._faults.look_at(self.desk.stage)
        if self.connection:
            self._look_after(self.connection)
        elif time.monotonic() >= self._next_try:
            try:
                with suppress(Failure):  # not back yet
                    self._resume()
            finally:
                self._next_try = time.monotonic() + _RETRY_S

    def _look_after(self, connection: Connection) -> None:
        state = connection.state()
        self._tell(lost=state != State.FLOWING)
        if state == State.DEAD:
            self._earlier_xruns, self.connection = self.xruns, None
            portaudio().close_streams()

    def _tell(self, lost: bool) -> None:
        if lost and not self.lost:
            self._report(f"lost the audio device ({self.route}); waiting for it to come back")
        elif self.lost and not lost:
            self._report(f"the audio device is back; resumed at {self.route.rate} Hz")
        self.lost = lost

    def _resume(self) -> None:
        portaudio().rescan()
        self.route = self.route.found_again()
        if self._closing.is_set():
            return
        if self.route.rate != self.desk.stage.layout.rate:
            self._change_rate()
        self._connect()
        self.on_resume()
        self._tell(lost=False)

    def _change_rate(self) -> None:
        """A file has one rate, so recordings go on in new ones."""
        self.desk.restart(self.route.rate)
        paths = {side: unused_name(old.path) for side, old in self.tap.recordings.items()}
        failed = self.tap.failed
        self._close_ends()
        self._open_ends()
        self.tap.failed = failed
        self.tap.start(paths)
        for path in paths.values():
            self._report(f"the rate has changed, so the recording goes on in {path}")
