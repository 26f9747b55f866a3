"""The dashboard's keys."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType

from streamsep.audio.recording import unused_name
from streamsep.cli.dashboard.canvas import Canvas
from streamsep.cli.dashboard.parameters import nudged
from streamsep.cli.dashboard.picture import Picture
from streamsep.cli.dashboard.prompt import Prompt
from streamsep.cli.status import print_notice
from streamsep.control.desk import Knob
from streamsep.control.keeping import control_moved, keep_binding, keep_settings, own_file
from streamsep.control.messages import Move
from streamsep.errors import StreamsepError

if TYPE_CHECKING:
    from streamsep.cli.performance import Performance

_PICTURE_S = 0.125
_LEARN_S = 0.25  # after the first move, to tell a 14-bit control from a plain one


class Dashboard(App[None]):
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        ("up", "select(-1)"),
        ("down", "select(1)"),
        ("pageup", "select(-10)"),
        ("pagedown", "select(10)"),
        ("left", "nudge(-1)"),
        ("right", "nudge(1)"),
        ("shift+left", "nudge(-10)"),
        ("shift+right", "nudge(10)"),
        ("enter,space", "enter"),
        ("backspace", "restore"),
        *((str(k + 1), f"solo({k})") for k in range(9)),
        ("b", "bypass"),
        ("l", "learn"),
        ("escape", "stop_learning"),
        ("r", "record"),
        ("s", "save"),
        ("n", "program(1)"),
        ("p", "program(-1)"),
        ("q", "quit"),
        Binding("ctrl+c", "quit", priority=True),
    ]

    def __init__(self, performance: "Performance") -> None:
        super().__init__()
        self._performance, self._desk, self._rig = performance, performance.desk, performance.rig
        self.picture, self._canvas = Picture(performance), Canvas()
        self._parameters, self._report = self.picture.parameters, performance.report
        self._learning: str | None = None  # the address that waits for a control
        self._first_heard: float | None = None

    def compose(self) -> ComposeResult:
        yield self._canvas

    def on_mount(self) -> None:
        self._show()
        self.set_interval(_PICTURE_S, self._show)

    def on_mouse_scroll_down(self) -> None:
        self.picture.graph.scroll(1)

    def on_mouse_scroll_up(self) -> None:
        self.picture.graph.scroll(-1)

    def action_select(self, rows: int) -> None:
        self._parameters.move(rows)
        self._draw()

    def action_nudge(self, clicks: int) -> None:
        self._set(lambda knob: nudged(knob, clicks))

    def action_restore(self) -> None:
        self._set(lambda knob: self._desk.graph.find(knob.address)[0].setup[knob.param.name])

    def action_enter(self) -> None:
        self._attempt(self._enter)

    def action_solo(self, output: int) -> None:
        stage = self._desk.stage
        self._desk.listen(None if stage.solo == output else output, False)

    def action_bypass(self) -> None:
        self._desk.listen(self._desk.stage.solo, not self._desk.stage.bypass)

    def action_program(self, step: int) -> None:
        if len(self._desk.programs) == 1:
            self._report("there is only one preset; name several after `streamsep run`")
        self._desk.choose_program((self._desk.program + step) % len(self._desk.programs))

    def action_learn(self) -> None:
        if self._learning:
            self.action_stop_learning()
        elif not self._performance.midi:
            self._report("there is no MIDI to learn from; start with --midi PORT")
        elif knob := self._parameters.selected:
            self._learning, self._first_heard, self._desk.heard = knob.address, None, []

    def action_stop_learning(self) -> None:
        self._learning = self._desk.heard = None

    def action_record(self) -> None:
        tap = self._rig.tap
        if paths := [str(recording.path) for recording in tap.recordings.values()]:
            self._attempt(tap.stop_recording)
            self._report(f"recorded {' and '.join(paths)}")
        else:
            path = unused_name(Path(time.strftime("streamsep-%Y%m%d-%H%M%S.wav")))
            self._attempt(lambda: tap.record("output", path))

    def action_save(self) -> None:
        def save(name: str) -> None:
            keep_settings(self._desk, Path(name).expanduser())
            self._report(f"saved the settings in {name}")

        suggestion = str(own_file(self._desk.graph.preset))
        self._ask("Save the settings as", suggestion, lambda name: self._aside(lambda: save(name)))

    def _enter(self) -> None:
        if not (knob := self._parameters.selected):
            return
        address, param, value = knob
        if param.kind in ("switch", "trigger"):
            self._desk.set(address, param.kind == "trigger" or not value)
        else:
            low, high = param.range
            allowed = ", ".join(param.choices) or f"{low:g} to {high:g} {param.unit}".strip()
            shown = value if param.kind == "choice" else f"{value:g}"
            self._ask(f"{address} ({allowed})", shown, lambda text: self._desk.set(address, text))

    def _set(self, wanted: Callable[[Knob], object]) -> None:
        if knob := self._parameters.selected:
            self._attempt(lambda: self._desk.set(knob.address, wanted(knob)))
            self._draw()

    def _ask(self, question: str, suggestion: str, use: Callable[[str], None]) -> None:
        def answered(text: str | None) -> None:
            if text:
                self._attempt(lambda: use(text))

        self.push_screen(Prompt(question, suggestion), answered)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except (StreamsepError, OSError, RuntimeError) as error:
            self._report(str(error))

    def _aside(self, action: Callable[[], None]) -> None:
        """For what waits for a crossfade."""
        threading.Thread(target=self._attempt, args=[action], daemon=True).start()

    def _learn(self) -> None:
        address, move = self._learning, control_moved(list(self._desk.heard or ()))
        if not (address and move):
            return
        self._first_heard = self._first_heard or time.monotonic()
        if time.monotonic() < self._first_heard + _LEARN_S:
            return
        self.action_stop_learning()
        self._aside(lambda: self._keep(address, move))

    def _keep(self, address: str, move: Move) -> None:
        path = keep_binding(self._desk, address, move)
        self._report(f"{move.control} moves {address}; saved in {path}")

    def _show(self) -> None:
        if self._performance.over:
            self.exit()
        self._learn()
        self.picture.listen()
        self._draw()

    def _draw(self) -> None:
        self._canvas.draw(self.picture.rows(*self.size, self._learning))


def show_dashboard(performance: "Performance") -> bool:
    """Say whether it was meant to end."""
    dashboard = Dashboard(performance)
    dashboard.run()
    for _, notice in dashboard.picture.history:  # so that they stay on the terminal
        print_notice(notice)
    return not dashboard.return_code
