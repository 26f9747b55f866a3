"""Asks for one line of text."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.screen import ModalScreen
from textual.widgets import Input

from streamsep.dashboard.rows import one_line


class Prompt(ModalScreen[str]):
    """Its result is the text, or None after Escape."""

    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]

    def __init__(self, question: str, suggestion: str) -> None:
        super().__init__()
        self._question, self._suggestion = question, suggestion

    def compose(self) -> ComposeResult:
        line = Input(one_line(self._suggestion))
        line.border_title = Text(one_line(self._question))
        line.border_subtitle = "Enter accepts, Escape cancels"
        yield line

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value.strip())
