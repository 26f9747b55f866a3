"""The dashboard's keys."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType

from streamsep.control.learning import Learned, MidiLearn
from streamsep.control.target import Knob
from streamsep.dashboard.canvas import Canvas
from streamsep.dashboard.parameters import nudged
from streamsep.dashboard.picture import Picture
from streamsep.dashboard.prompt import Prompt
from streamsep.errors import StreamsepError
from streamsep.files.saving import unused_name
from streamsep.live.run import Run
from streamsep.live.saving import own_file, save_binding, save_settings

_PICTURE_S = 0.125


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

    def __init__(self, run: Run) -> None:
        super().__init__()
        self._run, self._player, self._devices = run, run.player, run.devices
        self.picture, self._canvas = Picture(run), Canvas()
        self._parameters, self._report = self.picture.parameters, run.report

    @property
    def notices_shown(self) -> list[str]:
        return [notice for _, notice in self.picture.history]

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
        self._set(lambda knob: self._player.graph.find(knob.address)[0].setup[knob.param.name])

    def action_enter(self) -> None:
        self._attempt(self._enter)

    def action_solo(self, output: int) -> None:
        switcher = self._player.switcher
        self._player.set_monitor(None if switcher.solo == output else output, False)

    def action_bypass(self) -> None:
        self._player.set_monitor(self._player.switcher.solo, not self._player.switcher.bypass)

    def action_program(self, step: int) -> None:
        if len(self._player.programs) == 1:
            self._report("there is only one preset; name several after `streamsep run`")
        self._player.choose_program((self._player.program + step) % len(self._player.programs))

    def action_learn(self) -> None:
        if self._player.midi_learn:
            self.action_stop_learning()
        elif not self._run.midi:
            self._report("there is no MIDI to learn from; start with --midi PORT")
        elif knob := self._parameters.selected:
            self._player.midi_learn = MidiLearn(knob.address)

    def action_stop_learning(self) -> None:
        self._player.midi_learn = None

    def action_record(self) -> None:
        tap = self._devices.tap
        if paths := [str(recording.path) for recording in tap.recordings.values()]:
            self._attempt(tap.stop_recording)
            self._report(f"recorded {' and '.join(paths)}")
        else:
            path = unused_name(Path(time.strftime("streamsep-%Y%m%d-%H%M%S.wav")))
            self._attempt(lambda: tap.record("output", path))

    def action_save(self) -> None:
        def save(name: str) -> None:
            self._in_background(lambda: self._save_settings(name))

        self._ask("Save the settings as", str(own_file(self._player.graph.preset)), save)

    def _enter(self) -> None:
        if not (knob := self._parameters.selected):
            return
        address, param, value = knob
        if param.kind in ("switch", "trigger"):
            self._player.set(address, param.kind == "trigger" or not value)
        else:
            low, high = param.range
            allowed = ", ".join(param.choices) or f"{low:g} to {high:g} {param.unit}".strip()
            shown = value if param.kind == "choice" else f"{value:g}"
            self._ask(f"{address} ({allowed})", shown, lambda text: self._player.set(address, text))

    def _set(self, wanted: Callable[[Knob], object]) -> None:
        if knob := self._parameters.selected:
            self._attempt(lambda: self._player.set(knob.address, wanted(knob)))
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

    def _in_background(self, action: Callable[[], None]) -> None:
        """For what waits for a crossfade."""
        threading.Thread(target=self._attempt, args=[action], daemon=True).start()

    def _finish_learning(self) -> None:
        if (learning := self._player.midi_learn) and (learned := learning.result()):
            self.action_stop_learning()
            self._in_background(lambda: self._save_binding(learning.address, learned))

    def _save_settings(self, name: str) -> None:
        save_settings(self._player, Path(name).expanduser())
        self._report(f"saved the settings in {name}")

    def _save_binding(self, address: str, learned: Learned) -> None:
        path = save_binding(self._player, address, learned)
        how = f" ({learned.encoder})" if learned.encoder else ""
        self._report(f"{learned.control}{how} moves {address}; saved in {path}")

    def _show(self) -> None:
        if self._run.over:
            self.exit()
        self._finish_learning()
        self.picture.advance()
        self._draw()

    def _draw(self) -> None:
        self._canvas.draw(self.picture.rows(*self.size))
