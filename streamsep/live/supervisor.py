"""Keeps a player's sound running on a route, through lost devices and dead servers."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from streamsep.devices.connection import BridgedInput, Connection
from streamsep.devices.device import Side
from streamsep.devices.portaudio import portaudio
from streamsep.devices.route import Route
from streamsep.devices.streams import State
from streamsep.errors import Failure
from streamsep.files.saving import unused_name
from streamsep.live.faults import FaultWatch
from streamsep.live.inspection import Inspection
from streamsep.live.player import PresetPlayer
from streamsep.live.polarity import polarity_checks
from streamsep.live.priorities import Priorities
from streamsep.live.tap import Tap
from streamsep.workers import Report, Worker

if TYPE_CHECKING:
    from streamsep.devices.virtual_mic import VirtualMic
    from streamsep.live.file_input import FileInput

_WATCH_S = 0.2
_RETRY_S = 0.5


class DeviceSupervisor:
    """`connection` is None while a dead one is being replaced."""

    def __init__(
        self, player: PresetPlayer, route: Route, virtual_mic: "VirtualMic | None", report: Report
    ) -> None:
        self.route = route
        self._player, self._virtual_mic, self._report = player, virtual_mic, report
        self.connection: Connection | None = None
        self.lost = False
        self.on_resume: Callable[[], None] = lambda: None
        self._earlier_xruns = 0
        self._faults, self._priorities = FaultWatch(report), Priorities(report)
        self._unplugged: set[BridgedInput] = set()
        self._next_try = 0.0
        self._worker: Worker | None = None
        self._closing = threading.Event()
        self._open_files()

    @property
    def xruns(self) -> int:
        connection = self.connection
        return self._earlier_xruns + (connection.xruns if connection else 0)

    @property
    def started(self) -> bool:
        connection = self.connection
        return connection is not None and connection.started

    @property
    def ending(self) -> bool:
        """Whether the input is a file, and has been read to its end."""
        return self._file_input is not None and self._file_input.all_read

    @property
    def finished(self) -> bool:
        """Whether the input was a file, and has been played."""
        return self._file_input is not None and self._file_input.finished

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
        self._close_files()
        self._faults.look_at(self._player.switcher)
        if connection and free:
            connection.close()
        return free and portaudio().shut_down() and not self.lost

    def _open_files(self) -> None:
        """The one that is played, if any, and the tap for recordings and checks."""
        route, format = self.route, self._player.format
        self._file_input: FileInput | None = None
        if route.file:
            from streamsep.live import file_input

            latency, loop = self._player.graph.latency / format.rate, route.request.loop
            self._file_input = file_input.FileInput(
                route.file, route.input_channels, format.rate, latency, loop, self._report
            )
        self._inspection = Inspection(self._player, route.input_channels, self._report)
        checks = polarity_checks(self._player, route.input_channels, self._report)
        self.tap = Tap(format, self._report, [("input", self._inspection.hear), *checks])

    def _close_files(self) -> None:
        self.tap.close()
        self._inspection.close()
        if self._file_input:
            self._file_input.close()

    def _connect(self) -> None:
        if self._virtual_mic:
            self._virtual_mic.offer(self.route.rate)
        feed = self._file_input.feed if self._file_input else None
        engine, speakers = self._player.switcher.engine, self._player.format.speakers
        self.connection = Connection(self.route, engine, speakers, self.tap.ring, feed)

    def _watch(self) -> None:
        self._faults.look_at(self._player.switcher)
        if self.connection:
            self._check(self.connection)
        elif time.monotonic() >= self._next_try:
            try:
                with suppress(Failure):  # not back yet
                    self._resume()
            finally:
                self._next_try = time.monotonic() + _RETRY_S

    def _check(self, connection: Connection) -> None:
        state = connection.state()
        self._set_lost(state != State.FLOWING)
        if state == State.DEAD:
            self._earlier_xruns, self.connection = self.xruns, None
            self._unplugged.clear()
            connection.close()
        elif state == State.FLOWING:
            self._priorities.look_at(connection.streams)
            self._follow_inputs(connection.inputs)

    def _follow_inputs(self, inputs: list[BridgedInput]) -> None:
        """Of several, one may go and come back while the others play on."""
        retry = time.monotonic() >= self._next_try
        for input in inputs:
            if input.stream is None:
                if input not in self._unplugged:
                    self._unplugged.add(input)
                    self._report(f"lost the input '{input.device}'; it is silent until it is back")
                if retry:
                    input.reopen()
                    self._next_try = time.monotonic() + _RETRY_S
            elif input in self._unplugged and input.stream.callback.frames:
                self._unplugged.remove(input)
                self._report(f"the input '{input.device}' is back")

    def _set_lost(self, lost: bool) -> None:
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
        if self.route.rate != self._player.format.rate:
            self._change_rate()
        self._connect()
        self.on_resume()
        self._set_lost(False)

    def _change_rate(self) -> None:
        """A file has one rate, so recordings go on in new ones."""
        self._player.restart(self.route.rate)
        paths = {side: unused_name(old.path) for side, old in self.tap.recordings.items()}
        failure = self.tap.failure
        self._close_files()
        self._open_files()
        self.tap.failure = failure
        self.tap.start(paths)
        for path in paths.values():
            self._report(f"the rate has changed, so the recording goes on in {path}")
