"""A run inside someone else's program, with no command line."""

import subprocess
import sys

import soundfile

from tests.live.servers import PATIENCE_S, RATE

PROGRAM = """
import signal, sys, time
from contextlib import closing
from pathlib import Path

from streamsep.devices.route import RouteRequest
from streamsep.live.programs import read_programs
from streamsep.live.run import Options, Run

def process_state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return handlers, signal.getitimer(signal.ITIMER_REAL), sys.getswitchinterval()

before = process_state()
for gain_db in (-20, -40):
    programs = read_programs(["passthrough"], {"level.gain_db": gain_db}, ())
    options = Options(midi=["virtual"], record=Path(f"{-gain_db}.wav"))
    with closing(Run(programs, RouteRequest(inputs=["ones.wav"]), options)) as run:
        run.start()
        while not run.over:
            time.sleep(0.01)
        assert process_state() == before
    assert not run.exit_would_hang
assert process_state() == before
print("the program goes on")
"""


def test_two_runs_play_in_turn_and_leave_the_process_as_it_was(jack, tmp_path):
    soundfile.write(tmp_path / "ones.wav", [1.0] * (RATE // 10), RATE, "FLOAT")
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        env=jack.env,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE_S,
    )
    assert done.stdout == "the program goes on\n", done.stderr
    peaks = [soundfile.read(tmp_path / name)[0].max() for name in ("20.wav", "40.wav")]
    assert [round(peak, 6) for peak in peaks] == [0.1, 0.01]
