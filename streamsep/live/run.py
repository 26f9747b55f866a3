"""One live run: what is opened, in which order, and how it all closes again."""

import math
import queue
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from streamsep.control.midi import MidiListener
from streamsep.devices.catalogue import list_devices
from streamsep.devices.device import Device, Side
from streamsep.devices.feedback import may_feed_back
from streamsep.devices.portaudio import portaudio
from streamsep.devices.route import Route, RouteRequest, find_route
from streamsep.errors import StreamsepError
from streamsep.files.recording import check_recording
from streamsep.live.player import PresetPlayer
from streamsep.live.programs import Program
from streamsep.live.supervisor import DeviceSupervisor
from streamsep.workers import Alarm

if TYPE_CHECKING:
    from socket import socket

    from streamsep.devices.virtual_mic import VirtualMic

FEEDBACK = "the built-in microphone into the built-in speakers will feed back; use headphones"

_FIRST_SOUND_S = 1.0
_FIRST_SOUND_POLL_S = 0.005
_LONGEST_SLEEP_S = 1.0  # a signal that another thread has caught is handled only after it
_ENDING_POLL_S = 0.05  # while the last of an input file plays


@dataclass(frozen=True)
class Options:
    ceiling_db: float = 0
    midi: Sequence[str] = ()
    osc: str | None = None
    record: Path | None = None
    record_inputs: Path | None = None
    seconds: float | None = None
    midi_out: Sequence[str] = ()
    osc_reply: str | None = None

    @property
    def recordings(self) -> dict[Side, Path]:
        return recordings_of(self.record, self.record_inputs)


def recordings_of(outputs: Path | None, inputs: Path | None) -> dict[Side, Path]:
    paths: dict[Side, Path | None] = {"output": outputs, "input": inputs}
    return {side: path for side, path in paths.items() if path}


class Run:
    """Making one finds the devices and builds the presets, in silence. start() makes sound, and
    close() must follow in any case. What the user should be told collects in `notices`.

    What only some runs need is imported where it is opened, so that sound comes sooner.
    """

    def __init__(
        self,
        programs: list[Program],
        request: RouteRequest,
        options: Options,
        notices: "queue.SimpleQueue[str] | None" = None,
    ) -> None:
        if request.virtual_mic and request.output:
            raise StreamsepError("--virtual-mic is the output, so leave out --output")
        _check_recordings(options.recordings, programs, request)
        self.notices = notices or queue.SimpleQueue()
        self._news = Alarm()
        self.midi: MidiListener | None = None
        self._options, self._began = options, time.monotonic()
        self._stopping = self._devices_stuck = False
        self._opened = ExitStack()
        with self._opened:  # if one of these fails, those before it are closed
            self._osc_sockets = self._open_osc_sockets(options.osc, options.osc_reply)
            self._open_portaudio()
            devices = list_devices()
            self._virtual_mic = self._open_virtual_mic(devices) if request.virtual_mic else None
            sink = self._virtual_mic.sink if self._virtual_mic else None
            route = find_route(request, [program.preset for program in programs], devices, sink)
            self.player = self._open_player(programs, route)
            self.devices = DeviceSupervisor(self.player, route, self._virtual_mic, self.report)
            self._opened.callback(self._close_devices)
            self._opened = self._opened.pop_all()

    def start(self) -> None:
        self.devices.start(self._options.recordings)
        self._began = time.monotonic()
        ports = self._options.midi, self._options.midi_out
        if any(ports):
            self.midi = MidiListener(*ports, self.player, self.report)
            self.devices.on_resume = self.midi.reopen
        if any(self._osc_sockets):
            from streamsep.control.osc import OscServer

            self._opened.callback(OscServer(*self._osc_sockets, self.player, self.report).close)
        if self._virtual_mic:
            name, shown = self._virtual_mic.name, self._virtual_mic.description
            self.report(f"other programs can now record from '{name}', shown in menus as '{shown}'")

    def report(self, notice: str) -> None:
        self.notices.put(notice)
        self._news.ring()

    def wait_for_news(self, seconds: float) -> None:
        """Sleep, but not past a notice or the run's being `over`. It is for one thread."""
        self._news.sleep(max(0, min(seconds, self.surely_lasts)))

    def wait_for_sound(self) -> None:
        """Until the devices' latency is known, or for a second at most."""
        while not self.devices.started and self.elapsed < _FIRST_SOUND_S:
            time.sleep(_FIRST_SOUND_POLL_S)

    def record(self, paths: Mapping[Side, Path]) -> None:
        """From now on, in place of any recordings so far."""
        _check_recordings(paths, self.player.programs, self.devices.route.request)
        self.devices.tap.stop_recording()
        self.devices.tap.record_together(paths)

    def request_stop(self) -> None:
        """Make the run `over`. Any thread may call it, and so may a signal handler."""
        self._stopping = True
        self._news.ring()

    def close(self) -> None:
        self._opened.close()

    @property
    def may_feed_back(self) -> bool:
        return not self._virtual_mic and may_feed_back(self.devices.route)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        seconds = self._options.seconds
        return math.inf if seconds is None else max(0, seconds - self.elapsed)

    @property
    def surely_lasts(self) -> float:
        """Seconds for which nobody need ask whether it is `over`, unless it is told to stop."""
        return min(self.seconds_left, _ENDING_POLL_S if self.devices.ending else _LONGEST_SLEEP_S)

    @property
    def over(self) -> bool:
        """Whether it is time to close. The sound goes on until then."""
        return self._stopping or self.devices.finished or not self.seconds_left

    @property
    def exit_would_hang(self) -> bool:
        """After close(): whether a library still waits for a server that has died."""
        return self._devices_stuck or bool(portaudio().abandoned)

    def _open_osc_sockets(
        self, listen: str | None, reply: str | None
    ) -> tuple["socket | None", "socket | None"]:
        if listen is None and reply is None:
            return None, None
        from streamsep.control.osc_sockets import listening_socket, replying_socket

        keep = self._opened.enter_context
        listener = None if listen is None else keep(listening_socket(listen))
        return listener, None if reply is None else keep(replying_socket(reply, listener))

    def _open_virtual_mic(self, devices: list[Device]) -> "VirtualMic":
        from streamsep.devices.virtual_mic import VirtualMic

        virtual_mic = VirtualMic(devices)
        self._opened.callback(virtual_mic.close)
        return virtual_mic

    def _open_portaudio(self) -> None:
        library = portaudio()
        if not library.running:  # an earlier run has shut it down
            library.rescan()
        self._opened.callback(lambda: self._devices_stuck or library.shut_down())

    def _open_player(self, programs: list[Program], route: Route) -> PresetPlayer:
        inputs, speakers = len(route.input_channels), route.sink.usual_channels("output")
        ceiling_db = self._options.ceiling_db
        player = PresetPlayer(programs, route.rate, inputs, speakers, ceiling_db, self.report)
        self._opened.callback(player.close)
        if (outputs := player.format.outputs) > speakers:
            self.report(f"the {outputs} outputs are spread over the device's {speakers} channels")
        return player

    def _close_devices(self) -> None:
        self._devices_stuck = not self.devices.close()
        if self.midi and not self._devices_stuck:  # its port may be on the same dead server
            self.midi.close()


def _check_recordings(
    recordings: Mapping[Side, Path], programs: list[Program], request: RouteRequest
) -> None:
    paths = recordings.values()
    inputs = [file for program in programs for file in program.preset.files]
    inputs += map(Path, request.inputs)
    for path in paths:
        check_recording(path, inputs)
    if len({path.resolve() for path in paths}) < len(paths):
        raise StreamsepError("the recordings of the outputs and the inputs need different files")
