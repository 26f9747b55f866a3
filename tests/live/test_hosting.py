"""LV2 plugins, ONNX models and resampled plugins, played through JACK."""

import signal
from contextlib import closing

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

import streamsep
from tests.hosting.guests import NEGATE, build_demanding, build_fussy, tones, write_model
from tests.live.servers import Jack, free_port
from tests.live.terminal import Terminal

RATE = 44100
# The model's hop is long, so that it is not late on a loaded machine.
PRESET = """
inputs: 2
nodes:
  fx: {type: lv2, plugin: Hard to Please, scale: 0.5}
  clean:
    {type: ladspa, plugin: deep_filter_mono, rate_hz: 48000, block_frames: 480, latency_ms: 20,
     glide: false}
  net: {type: onnx, model: m.onnx, rate_hz: 16000, hop_ms: 300}
midi:
  - {cc: 1, param: fx.sign}
  - {cc: 2, param: clean.attenuation_limit_db}
  - {cc: 3, param: net.strength, range: [0.25, 1]}
"""


@pytest.fixture(scope="module")
def jack(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with closing(Jack(home)) as server:
        build_demanding(build_fussy(home))
        server.env |= dict.fromkeys(("LV2_PATH", "LADSPA_PATH"), str(home))
        yield server.start(RATE)


@pytest.fixture
def preset(write_preset, tmp_path):
    write_model(tmp_path / "m.onnx", NEGATE)
    return write_preset(PRESET)


def test_they_play_in_step_and_follow_midi_osc_and_edits(jack, start, preset, monkeypatch):
    def level(midi=()):
        return jack.play(np.full((int(1.5 * RATE), 2), 0.5), midi)[-100:].mean()

    for name in ("LV2_PATH", "LADSPA_PATH", "HOME"):
        monkeypatch.setenv(name, jack.env[name])
    latency, port, x = streamsep.load(preset, RATE).latency, free_port(), tones(RATE, RATE, 2)
    run = start(jack.env, preset, "--midi", "virtual", "--osc", port)
    turning = [(300 * k, [0xB0, 2, k]) for k in range(128)]
    heard = jack.play(np.pad(x, [(0, latency), (0, 0)]), turning)
    np.testing.assert_allclose(heard[latency:], -x / 2, atol=3e-4)

    assert level([(0, [0xB0, 1, 0]), (0, [0xB0, 3, 0])]) == pytest.approx(-0.125, abs=1e-3)

    osc = SimpleUDPClient("127.0.0.1", port)
    for address, value in {"/fx/sign": "plus", "/fx/scale": 1.0, "/net/strength": 1.0}.items():
        osc.send_message(address, value)
    assert level() == pytest.approx(-0.5, abs=1e-3)

    edited = PRESET.replace("scale: 0.5", "preset: Loud and Backwards, scale: 0.25")
    preset.write_text(edited.replace("rate_hz: 16000", "rate_hz: 8000"))
    run.says("applied the edit")
    assert level() == pytest.approx(0.375, abs=1e-3)
    preset.write_text(edited.replace("Hard to Please", "urn:test:absent"))
    run.says("no LV2 plugin is called").says("last good version").ends(signal.SIGINT)


def test_the_dashboard_shows_their_controls_and_meters(jack, preset, tmp_path):
    with closing(Terminal([preset], jack.env, tmp_path, size=(140, 50))) as terminal:
        for text in ("fx.sign", "Plus", "fx.corner", "late 5 5", "net.strength", "bypassed 0"):
            terminal.shows(text)
