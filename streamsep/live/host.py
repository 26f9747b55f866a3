"""A live run inside someone else's Python program."""

import atexit
import math
import os
import queue
import re
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep.devices.portaudio import unanswered_s
from streamsep.devices.route import RouteRequest
from streamsep.errors import Failure, StreamsepError, quoted
from streamsep.live.programs import read_programs
from streamsep.live.run import FEEDBACK, Options, Run, recordings_of
from streamsep.nodes.table import TEACH, Param
from streamsep.preset.plan import RATES
from streamsep.processor import check_preset, meters_of
from streamsep.system.quiet import c_errors_dropped, warnings_sent_to
from streamsep.workers import in_background

_POLL_S = 0.05
_TURN_S = 5  # for a run that is just closing
_ANSWER_S = 10
_NO_ANSWER = "the sound system does not answer; restart its server"
_FLAG = re.compile(r"(?<!\S)--([a-z][a-z-]*)")

_RATE = Param("rate", 0, "", "integer", unit="Hz", range=RATES)
_BUFFER = Param("buffer_ms", 0, "", unit="ms", range=(0.1, 500))
_CEILING = Param("ceiling_db", 0, "", unit="dB", range=(-60, 0))

_turn = threading.Lock()  # a process has one PortAudio, which a run shuts down as it ends


class Host:
    """A preset that plays live. Make one with `run`. Any thread may call it."""

    def __init__(self, run: Run, opened: ExitStack) -> None:
        self._run, self._opened = run, opened
        self._lock = threading.Lock()  # for recordings and closing
        self._closed = threading.Event()
        atexit.register(self._close_at_exit)

    def __enter__(self) -> "Host":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            self.close()
        except Failure:
            if kind is None:  # else it would hide the program's own error
                raise

    @property
    def rate(self) -> int:
        return self._run.player.graph.rate

    @property
    def inputs(self) -> int:
        return self._run.player.format.inputs

    @property
    def outputs(self) -> int:
        return self._run.player.format.outputs

    @property
    def latency(self) -> int:
        """Frames by which the preset's output lags its input. The devices add their own."""
        return self._run.player.graph.latency

    @property
    def xruns(self) -> int:
        """Gaps in the sound so far."""
        return self._run.devices.xruns

    def set(self, address: str, value: Any) -> None:
        """Change the live parameter NODE.NAME, from the next block on."""
        self._check_open()
        self._run.player.set(address, value)

    def get(self, address: str) -> Any:
        """The value of NODE.NAME, whoever set it last."""
        return self._run.player.get(address)

    def meters(self) -> dict[str, NDArray[np.float32]]:
        """The present values of every meter, by NODE.NAME."""
        return meters_of(self._run.player.graph)

    def notices(self) -> list[str]:
        """What the command would have printed since the last call."""
        found = []
        with suppress(queue.Empty):
            while True:
                found.append(_in_keywords(self._run.notices.get_nowait()))
        return found

    def record(self, outputs: str | Path | None = None, inputs: str | Path | None = None) -> None:
        """From now on, to these WAV files, in place of any recording that is going on."""
        paths = recordings_of(_path("outputs", outputs), _path("inputs", inputs))
        if not paths:
            raise StreamsepError("record needs a file for the outputs, the inputs, or each")
        with self._lock:
            self._check_open()
            self._run.record(paths)

    def stop_recording(self) -> None:
        with self._lock:
            self._run.devices.tap.stop_recording()

    def wait(self, seconds: float | None = None) -> bool:
        """Let it play for so long. True as soon as an input file has ended or it is closed."""
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        while not self._run.over and (left := deadline - time.monotonic()) > 0:
            self._closed.wait(min(left, self._run.surely_lasts))
        return self._run.over

    def close(self) -> None:
        """End the sound and finish the recordings. It raises if one of them broke off."""
        with self._lock:
            if self._closed.is_set():
                return
            self._run.request_stop()
            self._closed.set()
            atexit.unregister(self._close_at_exit)
            self._opened.close()
        if failure := self._run.devices.tap.failure:
            raise failure

    def _check_open(self) -> None:
        if self._closed.is_set():
            raise StreamsepError("this run is closed; streamsep.run starts another")

    def _close_at_exit(self) -> None:
        """Python frees what the callback uses. Some versions start no more threads by now, which
        fails only after the callback has retired and the recordings are whole."""
        with suppress(Failure, RuntimeError):
            self.close()


def run(
    preset: str | Path | Mapping[str, Any],
    *,
    input: str | int | Path | Sequence[str | int] | None = None,
    output: str | int | None = None,
    input_channels: str | Sequence[int] | None = None,
    loop: bool = False,
    virtual_mic: bool = False,
    rate: int | None = None,
    buffer_ms: float | None = None,
    ceiling_db: float = 0,
    midi: str | Sequence[str] | None = None,
    midi_out: str | Sequence[str] | None = None,
    osc: str | int | None = None,
    osc_reply: str | int | None = None,
    record: str | Path | None = None,
    record_inputs: str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    teach: str | Path | Sequence[str | Path] = (),
) -> Host:
    """Play a preset live, until the result is closed; use it in a `with` statement.

    `preset`, `settings` and `teach` are as for `load`. The rest are the options of the command
    `streamsep run`, with a list for one that is repeated.
    """
    check_preset(preset)
    request = RouteRequest(
        inputs=_words("input", input),
        output=_word("output", output),
        channels=",".join(_words("input_channels", input_channels)) or None,
        rate=None if rate is None else _RATE.parse(rate),
        buffer_ms=None if buffer_ms is None else _BUFFER.parse(buffer_ms),
        loop=loop,
        virtual_mic=virtual_mic,
    )
    options = Options(
        ceiling_db=_CEILING.parse(ceiling_db),
        midi=_words("midi", midi),
        midi_out=_words("midi_out", midi_out),
        osc=_word("osc", osc),
        osc_reply=_word("osc_reply", osc_reply),
        record=_path("record", record),
        record_inputs=_path("record_inputs", record_inputs),
    )
    programs = partial(read_programs, [preset], settings or {}, TEACH.parse(teach))
    try:
        return _opened(lambda notices: Run(programs(), request, options, notices))
    except StreamsepError as error:
        error.args = (_in_keywords(str(error)),)
        raise


def _in_keywords(text: str) -> str:
    """What the command calls --input-channels, `run` calls `input_channels`."""

    def keyword(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return f"`{name}`" if name in (run.__kwdefaults__ or {}) else flag[0]

    return _FLAG.sub(keyword, text)


def _opened(make: Callable[["queue.SimpleQueue[str]"], Run]) -> Host:
    """On another thread, because a frozen server holds it up for good. If the caller gives up, that
    thread closes what it has opened whenever it comes free."""
    given_up = threading.Event()
    if not _turn.acquire(timeout=_TURN_S):
        if unanswered_s():
            raise Failure(_NO_ANSWER)
        raise StreamsepError("this process has a run open already; close that one first")
    opening = in_background(partial(_open, make, given_up))
    try:
        while not wait([opening], _POLL_S).done:
            if unanswered_s() > _ANSWER_S:
                raise Failure(_NO_ANSWER)
    except BaseException:
        given_up.set()
        opening.add_done_callback(_discard)
        raise
    return opening.result()


def _open(make: Callable[["queue.SimpleQueue[str]"], Run], given_up: threading.Event) -> Host:
    notices: queue.SimpleQueue[str] = queue.SimpleQueue()
    with ExitStack() as opened:
        opened.callback(_turn.release)
        opened.enter_context(c_errors_dropped())
        opened.enter_context(warnings_sent_to(notices.put))
        run = make(notices)
        opened.callback(run.close)
        if run.may_feed_back:
            run.report(FEEDBACK)
        if not given_up.is_set():
            run.start()
            run.wait_for_sound()
        return Host(run, opened.pop_all())


def _discard(opening: Future[Host]) -> None:
    if not opening.exception():
        with suppress(Failure):
            opening.result().close()


def _word(name: str, given: object) -> str | None:
    if isinstance(given, bool) or not isinstance(given, str | int | os.PathLike | None):
        raise StreamsepError(f"{name} must be a name or a number, not {quoted(given)}")
    if given is None:
        return None
    return os.fsdecode(given) if isinstance(given, os.PathLike) else str(given)


def _words(name: str, given: object) -> list[str]:
    items = given if isinstance(given, list | tuple | range) else [given]
    return [word for item in items if (word := _word(name, item)) is not None]


def _path(name: str, given: object) -> Path | None:
    if not isinstance(given, str | os.PathLike | None):
        raise StreamsepError(f"{name} must be a file, not {quoted(given)}")
    return None if given is None else Path(given)
