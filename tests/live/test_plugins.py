"""Other people's nodes, played through JACK and moved by MIDI."""

import signal

import numpy as np

from tests.live.servers import RATE

MODULE = """
from streamsep.plugin import Param, on_samples

@on_samples(Param("fail", False, "", "switch"), block_ms=250)
def flip(samples, fail):
    return 1 / 0 if fail else -samples
"""
PRESET = """
inputs: 2
nodes:
  amp: {type: ladspa, plugin: amp_mono, gain: 0.5}
  flip: {type: flip}
midi:
  - {cc: 1, param: amp.gain, range: [0, 0.25]}
  - {cc: 2, param: flip.fail}
"""


def test_midi_moves_them_and_a_failure_only_bypasses(jack, start, tmp_path, write_preset):
    (tmp_path / "flipper.py").write_text(MODULE)
    (info := tmp_path / "flipper-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: flipper\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[streamsep.nodes]\nflip = flipper:flip\n")
    environment = jack.env | {"PYTHONPATH": str(tmp_path)}
    run = start(environment, write_preset(PRESET), "--midi", "virtual")
    moves = [(2 * RATE, [0xB0, 1, 127]), (2 * RATE, [0xB0, 2, 127])]
    y = jack.play(np.full((4 * RATE, 2), 0.5, np.float32), moves)[int(0.6 * RATE) :, 0]
    assert (y.min(), y[-1]) == (-0.25, 0.125)
    assert abs(np.diff(y)).max() < 0.01
    run.says("ZeroDivisionError").ends(signal.SIGINT)
