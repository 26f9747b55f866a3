"""The dashboard in a terminal, driven by keys."""

import os
import signal

import numpy as np
import pytest
import soundfile

from tests.live.servers import PATIENCE_S
from tests.live.terminal import Terminal
from tests.support import noise

DOWN, RIGHT, ENTER = "\x1b[B", "\x1b[C", "\r"
WHEEL_DOWN = "\x1b[<65;5;8M"
BROKEN = """
from streamsep.dashboard.picture import Picture
from streamsep.cli.main import main
Picture.rows = None
main()
"""
PRESET = """\
description: "[bold]odd[/nothing] \\e]0;title\\a"
nodes:
  level: {type: gain}  # mine
"""


@pytest.fixture
def open_terminal(jack, tmp_path):
    terminals = []

    def opened(*arguments, until="q quit", **options):
        terminals.append(Terminal(arguments, jack.env, tmp_path, **options))
        terminals[-1].shows(until)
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

    terminal.press(DOWN, until="level.mute: ")
    terminal.press("l", until="Move a control for level.mute")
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


def test_a_small_terminal_scrolls_the_graph_and_cuts_the_title(open_terminal):
    terminal = open_terminal("headset", size=(36, 16), until="more: s")
    terminal.press(30 * WHEEL_DOWN, until="output ← ears")
    terminal.press("1r", until="SOLO 1")
    os.write(terminal.keyboard, b"q")
    assert terminal.process.wait(PATIENCE_S) == 0


def test_the_sound_outlives_a_broken_dashboard(jack, open_terminal):
    terminal = open_terminal("passthrough", program=("-c", BROKEN), until="the sound goes on")
    x = noise(2000, 2)
    assert np.array_equal(jack.play(x), x)
    terminal.process.send_signal(signal.SIGINT)
    assert terminal.process.wait(PATIENCE_S) == 0
