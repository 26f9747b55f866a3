"""One `run`, from setting up to the way out."""

import math
import os
import queue
import signal
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from streamsep.audio.devices import Device, Side
from streamsep.audio.feedback import descriptions, may_howl
from streamsep.audio.portaudio import portaudio
from streamsep.audio.recording import check_recording
from streamsep.audio.route import Request, Route, find_route
from streamsep.cli.output import progress, warn
from streamsep.cli.status import Status, clock, print_notice
from streamsep.cli.terminal import libraries_silenced
from streamsep.control.desk import Desk
from streamsep.control.midi import MidiListener
from streamsep.control.programs import Program
from streamsep.control.rig import Rig
from streamsep.errors import StreamsepError, printable
from streamsep.learn.teach import progress_shown

if TYPE_CHECKING:
    from streamsep.audio.virtual_mic import VirtualMic

_STATUS_S = 5.0
_LOOK_S = 0.1  # for notices, and for a reason to stop
_LAST_RESORT_S = 8  # for closing everything
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@dataclass(frozen=True)
class Options:
    ceiling_db: float
    midi: Sequence[str]
    osc: str | None
    record: Path | None
    record_inputs: Path | None
    seconds: float | None
    dashboard: bool

    @property
    def recordings(self) -> dict[Side, Path]:
        paths: dict[Side, Path | None] = {"output": self.record, "input": self.record_inputs}
        return {side: path for side, path in paths.items() if path}


class Performance:
    """Sound comes first: MIDI, OSC and the dashboard are loaded once it runs. Whatever is opened
    goes on `stack`."""

    def __init__(
        self, programs: list[Program], request: Request, options: Options, stack: ExitStack
    ) -> None:
        self.notices: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.report: Callable[[str], None] = self.notices.put
        self.midi: MidiListener | None = None
        self.stuck = False  # a library would hang at a normal exit
        self._stack, self._options, self._stopping = stack, options, False
        self.interactive = (
            options.dashboard and os.isatty(0) and os.isatty(1) and sys.stderr.isatty()
        )
        stack.callback(self.print_notices)
        self._check_recordings(programs, request)
        listener = self._osc_socket()
        virtual_mic = self._virtual_mic() if request.virtual_mic else None
        library = portaudio()
        stack.callback(lambda: self.stuck or library.shut_down())
        route = find_route(request, [program.preset for program in programs])
        self.desk = self._desk(programs, route)
        if not virtual_mic:
            self._warn_of_feedback(route)
        self.rig = Rig(self.desk, route, virtual_mic, self.report)
        stack.callback(self._close_rig)
        self._start()
        self._listen(listener)
        if virtual_mic:
            self.report(f"other programs can now record from '{virtual_mic.name}'")

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def over(self) -> bool:
        return self._stopping or self.rig.finished or not self._seconds_left

    @property
    def _seconds_left(self) -> float:
        seconds = self._options.seconds
        return math.inf if seconds is None else max(0, seconds - self.elapsed)

    def print_notices(self) -> None:
        while not self.notices.empty():
            print_notice(self.notices.get())

    def print_lines(self) -> None:
        while not (self.rig.connection and self.rig.connection.started) and self.elapsed < 1:
            time.sleep(0.005)
        status, due = Status(self.rig), _STATUS_S
        print(printable(f"{status.route()}, {status.latency()}"), flush=True)
        while not self.over:
            time.sleep(min(_LOOK_S, self._seconds_left))
            self.print_notices()
            if self.elapsed >= due:
                parts = (clock(self.elapsed), status.levels(), *status.health(), status.recording())
                print(printable("  ".join(parts).rstrip()), flush=True)
                due = self.elapsed + _STATUS_S

    def _check_recordings(self, programs: list[Program], request: Request) -> None:
        paths = self._options.recordings.values()
        inputs = [file for program in programs for file in program.preset.files]
        for path in paths:
            check_recording(path, inputs + [Path(request.input or "")] * bool(request.input))
        if len({path.resolve() for path in paths}) < len(paths):
            raise StreamsepError("--record and --record-inputs need different files")

    def _osc_socket(self) -> Any:
        if self._options.osc is None:
            return None
        from streamsep.control.osc import open_socket

        return self._stack.enter_context(open_socket(self._options.osc))

    def _virtual_mic(self) -> "VirtualMic":
        from streamsep.audio.virtual_mic import VirtualMic

        virtual_mic = VirtualMic()
        self._stack.callback(virtual_mic.close)
        return virtual_mic

    def _desk(self, programs: list[Program], route: Route) -> Desk:
        speakers, ceiling_db = route.sink.usual_channels("output"), self._options.ceiling_db
        with progress_shown(progress):
            desk = Desk(programs, route.rate, len(route.picks), speakers, ceiling_db, self.report)
        self._stack.callback(desk.close)
        if desk.stage.layout.outputs > speakers:
            outputs = desk.stage.layout.outputs
            self.report(f"the {outputs} outputs are spread over the device's {speakers} channels")
        return desk

    def _warn_of_feedback(self, route: Route) -> None:
        if isinstance(route.source, Device) and may_howl(*descriptions(route)):
            warn(
                "the built-in microphone into the built-in speakers will feed back; use headphones"
            )
            if self.interactive and not typer.confirm("Start anyway?", err=True):
                raise typer.Exit

    def _start(self) -> None:
        self.rig.start(self._options.recordings)
        for number in _SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._stop)
        self._began = time.monotonic()
        warnings.showwarning = lambda message, *_, **__: self.report(str(message))
        sys.setswitchinterval(0.001)  # so that MIDI does not wait for the dashboard to draw

    def _listen(self, osc_socket: Any) -> None:
        if self._options.midi:
            self.midi = MidiListener(self._options.midi, self.desk.play, self.report)
            self.rig.on_resume = self.midi.reopen
        if osc_socket:
            from streamsep.control.osc import OscServer

            self._stack.callback(OscServer(osc_socket, self.desk, self.report).close)

    def _stop(self, *_: Any) -> None:
        self._stopping = True

    def _close_rig(self) -> None:
        signal.alarm(_LAST_RESORT_S)  # ends the process even if a library holds the GIL
        self.stuck = not self.rig.close()
        if self.midi and not self.stuck:
            self.midi.close()


def perform(programs: list[Program], request: Request, options: Options) -> None:
    with libraries_silenced(), ExitStack() as stack:
        performance = Performance(programs, request, options, stack)
        if performance.interactive:
            from streamsep.cli.dashboard.app import show_dashboard

            if not show_dashboard(performance):
                print_notice("the dashboard has failed; the sound goes on until Ctrl-C")
                performance.print_lines()
        else:
            performance.print_lines()
    status = int(performance.rig.tap.failed)
    if performance.stuck or portaudio().abandoned:
        sys.stdout.flush()
        os._exit(status)
    raise typer.Exit(status)
