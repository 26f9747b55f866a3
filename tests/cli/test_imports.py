"""Nothing heavy is imported before it is needed."""

import subprocess
import sys

import pytest

LISTING = """
import atexit, sys
from streamsep.cli.main import main
atexit.register(lambda: print(*sys.modules))
main()
"""
NEVER = {"scipy", "matplotlib", "rich", "textual", "soundfile", "rtmidi", "mido", "pythonosc"}


def imported(arguments, env=None):
    command = [sys.executable, "-c", LISTING, *arguments]
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
    modules = set(done.stdout.splitlines()[-1].split())
    assert "streamsep.cli.run" in modules
    return modules


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_needs_no_numpy(arguments):
    assert not imported(arguments) & (NEVER | {"numpy", "yaml", "sounddevice"})


@pytest.mark.parametrize("preset", ["two-talkers", "headset", "denoise"])
def test_run_needs_little_more(jack, preset):
    assert not imported(["run", preset, "--seconds", "0"], jack.env) & NEVER
