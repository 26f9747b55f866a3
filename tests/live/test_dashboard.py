"""The dashboard in a terminal, driven by keys."""

import os
import pty
import re
import signal
import subprocess
import sys
import threading
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from tests.live.servers import PATIENCE_S, end, wait_for
from tests.support import noise

DOWN, RIGHT, ENTER = "\x1b[B", "\x1b[C", "\r"
PRESET = """\
description: "[bold]odd[/nothing] \\e]0;title\\a"
nodes:
  level: {type: gain}  # mine
"""


class Terminal:
    def __init__(self, arguments, env, folder):
        self.keyboard, far_end = pty.openpty()
        self.written = b""
        self.process = subprocess.Popen(
            [sys.executable, "-m", "streamsep", "run", *arguments],
            env=env | {"COLUMNS": "80", "LINES": "24", "TERM": "xterm", "PYTHONUTF8": "1"},
            cwd=folder,
            **dict.fromkeys(("stdin", "stdout", "stderr"), far_end),
        )
        os.close(far_end)
        self.reader = threading.Thread(target=self.read)
        self.reader.start()

    def read(self):
        with suppress(OSError):
            while chunk := os.read(self.keyboard, 65536):
                self.written += chunk

    @property
    def text(self):
        return re.sub(r"\x1b\[[\d;?<>=$]*[a-zA-Z]", "", self.written.decode(errors="replace"))

    def shows(self, text):
        wait_for(lambda: text in self.text, lambda: f"{text!r} in {self.text[-3000:]}")

    def press(self, keys, until):
        self.written = b""
        os.write(self.keyboard, keys.encode())
        self.shows(until)

    def close(self):
        end(self.process)
        self.reader.join()
        os.close(self.keyboard)


@pytest.fixture
def open_terminal(jack, tmp_path):
    terminals = []

    def opened(*arguments):
        terminals.append(Terminal(arguments, jack.env, tmp_path))
        terminals[-1].shows("q quit")
        return terminals[-1]

    yield opened
    for terminal in terminals:
        terminal.close()


def test_the_keys_play_learn_record_and_save(jack, open_terminal, write_preset):
    preset, x = write_preset(PRESET, "[red]set.yaml"), noise(2000, 2)
    terminal = open_terminal(preset.name, "passthrough", "--midi", "virtual")
    terminal.shows("[bold]odd[/nothing] \\x1b]0;title")
    terminal.press(ENTER, until="Enter accepts")
    terminal.press(f"-21{ENTER}", until="-21 dB")
    terminal.press(2 * RIGHT + "2", until="SOLO 2")
    assert np.allclose(jack.play(x), 0.1 * x[:, [1, 1]])

    terminal.press("br", until="recording streamsep-")
    assert np.array_equal(jack.play(x), x)
    terminal.press("br", until="recorded streamsep-")
    recording = soundfile.read(next(preset.parent.glob("streamsep-*.wav")), dtype="float32")[0]
    assert np.array_equal(recording[recording[:, 0] != 0], x)

    terminal.press(DOWN + "l", until="Move a control for level.mute")
    jack.play(x, [(0, [0x91, 60, 99])])
    terminal.shows("note 60 moves level.mute")
    learned = "midi:\n  - {note: 60, channel: 2, param: level.mute}\n"
    assert preset.read_text() == PRESET + learned

    terminal.press("s", until="Save the settings as")
    terminal.press(ENTER, until="saved the settings")
    assert preset.read_text() == PRESET.replace("gain}", "gain, gain_db: -20}") + learned

    terminal.press("n", until="passthrough (program 1)")
    os.write(terminal.keyboard, b"q")
    assert terminal.process.wait(PATIENCE_S) == 0


def test_it_shows_the_sources_and_gives_the_terminal_back_on_a_signal(open_terminal):
    terminal = open_terminal("two-talkers")
    for text in ("ms algorithm + 10.7 ms device", "late jobs", "history_s", "●", "split.freeze"):
        terminal.shows(text)
    terminal.process.send_signal(signal.SIGTERM)
    assert terminal.process.wait(PATIENCE_S) == 0
    terminal.reader.join()
    assert b"\x1b[?1049l" in terminal.written  # leaves the alternate screen
