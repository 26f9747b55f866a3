"""Against Debian's ladspa-sdk and swh-plugins, and a small plugin of our own."""

import ctypes
import gc
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import streamsep
from streamsep import StreamsepError
from streamsep.hosting.ladspa import catalogue
from streamsep.hosting.ladspa.ports import Port, named, parameter
from tests.support import aligned, in_blocks, noise


def loaded(label, rate=48000, channels=None, **settings):
    node = {"type": "ladspa", "plugin": label, **settings}
    return streamsep.load({"nodes": {"a": node}}, rate, channels=channels)


@pytest.fixture
def compile_plugin(tmp_path, monkeypatch):
    monkeypatch.setenv("LADSPA_PATH", f":{tmp_path}/nowhere:{tmp_path}")

    def compile_as(file, label="moody", opening="0"):
        source, target = Path(__file__).with_name("moody.c"), tmp_path / f"{file}.so"
        defines = [f'-DLABEL="{label}"', f"-DOPENING={opening}"]
        subprocess.run(["cc", "-shared", "-fPIC", *defines, source, "-o", target], check=True)
        return target

    return compile_as


@pytest.mark.parametrize(("label", "channels"), [("amp_mono", 3), ("amp_stereo", 4)])
def test_a_plugin_is_repeated_for_the_channels(label, channels):
    x = noise(999, channels)
    np.testing.assert_array_equal(loaded(label, gain=0.25).process(x), x / 4)


def test_it_agrees_with_the_reference_host(tmp_path):
    given_, expected = tmp_path / "in.wav", tmp_path / "out.wav"
    soundfile.write(given_, noise(9000), 44100, "PCM_16")
    library = catalogue.find_plugin("lpf").library
    command = ["applyplugin", given_, expected, library, "lpf", "900"]
    subprocess.run(command, check=True, capture_output=True)
    processor = loaded("lpf", 44100, cutoff_frequency_hz=900)
    y = in_blocks(processor, soundfile.read(given_)[0], [1, 300, 17])
    np.testing.assert_allclose(y[:, 0], soundfile.read(expected)[0], atol=2 / 32768)


def test_reported_latency_is_compensated():
    processor, x = loaded("fastLookaheadLimiter"), noise(9000, 2, level=0.01)
    assert processor.latency == 240
    np.testing.assert_allclose(aligned(processor, x), x, atol=1e-5)


@given(st.lists(st.integers(1, 300), min_size=1, max_size=4))
def test_a_control_glides_the_same_in_any_blocks(sizes):
    heard = []
    for cuts in (sizes, [600]):
        processor = loaded("amp_mono")
        processor.process(np.ones(7))
        processor.set("a.gain", 0)
        heard.append(in_blocks(processor, np.ones(600), cuts)[:, 0])
    np.testing.assert_array_equal(*heard)
    assert abs(np.diff(heard[0], prepend=1)).max() < 0.02
    assert heard[0][-1] == 0


def test_hints_become_ranges_and_defaults():
    def table(label):
        return {p.name: p for p in catalogue.find_plugin(label).controls(44100)}

    attack, cutoff = table("sc4")["attack_time_ms"], table("lpf")["cutoff_frequency_hz"]
    assert (attack.range, attack.default) == ((1.5, 400), 101.125)
    assert (cutoff.limits, cutoff.default, cutoff.scale) == ((0, 22050), 440, "log")
    assert table("svf")["filter_type"].kind == "integer"
    assert table("amp_mono")["gain"].parse("50") == 50


@given(st.integers(0, 1023), st.floats(width=32), st.floats(width=32))
def test_any_hint_gives_a_usable_parameter(hints, low, high):
    param = parameter("x", Port(0, "X", 5, hints, low, high), 48000)
    assert param.parse(param.default) == param.default
    assert -np.inf < param.range[0] < param.range[1] < np.inf
    assert [param.parse(end) for end in param.range] == list(param.range)


def test_port_names():
    titles = ["Gain (dB)", "gain-dB", "Bypass", "Mode (0=a, 1=b)", "Fréquence", "%"]
    names = named(Port(k, title, 5, 0, 0, 0) for k, title in enumerate(titles))
    assert list(names) == ["gain_db", "gain_db_2", "bypass_2", "mode", "frequence", "port"]


@pytest.mark.parametrize(
    ("label", "settings", "cause"),
    [
        ("amp_mon", {}, "did you mean 'amp_mono'"),
        ("", {}, "give it a plugin"),
        ("/usr/lib/ladspa/amp.so", {}, "no LADSPA plugin is labelled"),
        ("amp_mono", {"gian": 1}, "did you mean 'gain'"),
        ("amp_mono", {"gain": -1}, "must be a number from 0"),
        ("amp_stereo", {"from": "input.1"}, "takes 2 channels at a time, but gets 1"),
    ],
)
def test_faults_in_the_preset(label, settings, cause):
    with pytest.raises(StreamsepError, match=cause):
        loaded(label, **settings)


def test_broken_libraries_stop_nothing_else(cli, compile_plugin, tmp_path):
    compile_plugin("a_crash", opening="_exit(1)")
    compile_plugin("b_chatty", opening='puts("hello"), fflush(stdout)')
    (tmp_path / "c_text.so").write_text("no library")
    assert loaded("moody").process(np.ones(3)).all()
    listing = cli("nodes", "ladspa")
    assert "amp_mono" in listing.stdout
    assert "Moody \\x1b[31m" in listing.stdout
    assert "a_crash.so cannot be loaded: it crashes" in listing.stderr
    assert "c_text.so cannot be loaded" in listing.stderr


def test_a_library_that_hangs_is_given_up(compile_plugin, monkeypatch):
    stuck = compile_plugin("stuck", opening="pause()")
    monkeypatch.setattr(catalogue, "PATIENCE_S", 0.3)
    monkeypatch.setattr(catalogue, "ladspa_folders", tuple)
    assert "hangs" in catalogue.installed().broken[stuck]


def test_the_path_comes_first_and_a_file_name_tells_twins_apart(compile_plugin):
    compile_plugin("mine", "amp_mono")
    assert catalogue.find_plugin("amp_mono").library.name == "mine.so"
    assert loaded("amp:amp_mono", gain=2).process(np.ones(1)) == 2


def test_a_plugin_stuck_on_nan_is_silenced_and_restarted(compile_plugin):
    compile_plugin("moody")
    x = np.ones(48000)
    x[1000] = 1000
    y = loaded("moody").process(x)[:, 0]
    assert set(y[:768]) == set(y[16000:]) == {1}
    assert set(y[1000:12000]) == {0}


def test_copies_are_cleaned_up_and_a_refusal_is_reported(compile_plugin):
    alive = ctypes.c_int.in_dll(ctypes.CDLL(compile_plugin("moody")), "alive")
    processor = loaded("moody", channels=3)
    assert alive.value == 3
    del processor
    gc.collect()
    assert alive.value == 0
    with pytest.raises(StreamsepError, match="refuses to run at 8000 Hz"):
        loaded("moody", 8000)
