"""Against Debian's swh-lv2 and mda-lv2, and a plugin of our own that needs every feature."""

import ctypes
import gc
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import streamsep
from streamsep import StreamsepError
from streamsep.hosting.effects.controls import Hints, bounds, control
from streamsep.hosting.lv2 import catalogue, index, lilv
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.hosting.guests import AMP, DEMANDING, build_demanding, hosted
from tests.support import aligned, in_blocks, noise
from tests.test_manual import blocks

SWH, MDA = "http://plugin.org.uk/swh-plugins/", "http://drobilla.net/plugins/mda/"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build_demanding(tmp_path_factory.mktemp("lv2"))


@pytest.fixture
def own(built, tmp_path, monkeypatch):
    """Installs our plugin alone, in a folder with an awkward name, and returns its manifest."""
    bundle = shutil.copytree(built, tmp_path / "plüg ins %41" / built.name)
    monkeypatch.setenv("LV2_PATH", f"{tmp_path}/nowhere::{bundle.parent}")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return bundle / "manifest.ttl"


def demanding(rate=48000, channels=None, **settings):
    return hosted("lv2", rate, channels, plugin=DEMANDING, **settings)


def edit(manifest, old, new):
    assert old in manifest.read_text()
    manifest.write_text(manifest.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("uri", "settings"),
    [
        (AMP, {"gain": -6}),
        (f"{SWH}lowpass_iir", {"cutoff": 900, "stages": 2}),
        (f"{SWH}sc4", {"threshold": -30, "ratio": 4}),
        (f"{SWH}valve", {"q_p": 0.5, "dist_p": 0.7}),
        (f"{MDA}Overdrive", {"drive": 0.8}),
        (f"{MDA}Delay", {"l_delay": 0.1}),
        (f"{MDA}Ambience", {}),
    ],
)
def test_it_agrees_with_the_reference_host(uri, settings, tmp_path):
    """lv2apply runs one frame at a time, and these sound the same in any blocks."""
    given_, expected = tmp_path / "in.wav", tmp_path / "out.wav"
    processor = hosted("lv2", 44100, plugin=uri, **settings)
    x = noise(6000, processor.inputs)
    soundfile.write(given_, x, 44100, "FLOAT")
    flags = [str(word) for pair in settings.items() for word in ("-c", *pair)]
    subprocess.run(["lv2apply", "-i", given_, "-o", expected, *flags, uri], check=True)
    y = soundfile.read(expected, always_2d=True)[0]
    assert abs(y - x).max() > 1e-3
    np.testing.assert_allclose(in_blocks(processor, x, [1, 300, 17]), y, atol=1e-5)


def test_the_manual_s_side_chain(write_preset):
    processor = streamsep.load(write_preset(blocks("lv2.md", "yaml")[0]), 16000)
    quiet, ducked = (processor.process(np.tile([0.1, key], (16000, 1)))[-1, 0] for key in (0, 0.9))
    assert quiet == pytest.approx(0.05, rel=0.01)
    assert ducked < quiet / 4


def test_a_plugin_is_repeated_and_its_controls_glide():
    processor = hosted("lv2", channels=3, plugin="amp")
    processor.process(np.ones((9, 3)))
    processor.set("a.gain", -20)
    y = processor.process(np.ones((600, 3)))
    assert abs(np.diff(y, axis=0)).max() < 0.04
    np.testing.assert_allclose(y[-1], 0.1, rtol=1e-5)


def test_an_installed_preset_sets_the_controls():
    plugin = catalogue.find_plugin(f"{MDA}Detune").with_preset("Out Of Tune")
    assert [each.default for each in plugin.controls(48000)] == [0.8, 0.7, 0.5, 0.5]


@pytest.mark.parametrize("block", [0, 1, 100, 1024])
def test_features_default_state_and_latency(own, block):
    processor, x = demanding(block_frames=block), noise(5000, 2)
    np.testing.assert_array_equal(aligned(processor, x), x)
    assert processor.latency == 5 + max(block - 1, 0)


def test_controls_become_parameters_and_meters(own):
    graph = Graph(read_preset({"nodes": {"a": {"type": "lv2", "plugin": DEMANDING}}}), 16000, 2)
    table = graph.nodes["a"].params
    corner, whole = table["corner"], table["type_2"]
    assert (corner.range, corner.default, corner.scale) == ((16, 8000), 4000, "log")
    assert (whole.kind, whole.unit, whole.default) == ("integer", "dB", 2)
    assert (table["sign"].choices, table["sign"].default) == (("Minus", "Plus"), "Plus")
    assert (table["scale"].unit, table["scale"].help) == ("x", "Scale (0 is Mute)")
    assert (table["kick"].kind, table["bypass_2"].kind) == ("trigger", "switch")
    graph.new_engine().process(noise(77, 2))
    meters = graph.nodes["a"].slot.node.meters()
    assert {name: list(meters[name]) for name in meters} == {"late": [5, 5], "frames": [77, 77]}


@pytest.mark.parametrize(
    ("settings", "gain"),
    [
        ({"sign": "minus"}, -1),
        ({"sign": -1}, -1),
        ({"scale": "mute"}, 0),
        ({"preset": "loud and backwards"}, -6),
        ({"preset": "urn:test:loud", "scale": 1}, -3),
    ],
)
def test_labels_and_presets(own, settings, gain):
    assert demanding(**settings).process(np.ones(9))[-1] == gain


@given(
    st.builds(bounds, st.floats(width=32), st.floats(width=32)),
    st.floats(width=32),
    st.lists(st.tuples(st.sampled_from(["a", "A", "", "1"]), st.sampled_from([0, 1, 2.5, np.nan]))),
    st.sets(st.sampled_from(["toggled", "trigger", "integer", "logarithmic", "enumerated"])),
)
def test_any_hints_give_a_usable_parameter(limits, default, points, flags):
    hints = Hints(0, "X", default, *limits, points=tuple(points), **dict.fromkeys(flags, True))
    param = control("x", hints)
    assert param.parse(param.default) == param.default
    assert np.isfinite(param.level(param.number(param.default)))
    assert [param.parse(choice) for choice in param.choices] == list(param.choices)


@pytest.mark.parametrize(
    ("side", "expected"),
    [(None, [1, 2]), ("input.3", [11, 12]), (["input.4", "input.3"], [21, 12])],
)
def test_the_side_chain_is_a_port(own, side, expected):
    wires = {"from": ["input.1", "input.2"]} | ({"sidechain": side} if side else {})
    y = demanding(channels=4, **wires).process(np.tile([1.0, 2, 10, 20], (9, 1)))
    assert list(y[-1]) == expected


def test_a_trigger_fires_once_and_the_worker_answers_at_the_same_sample_in_any_blocks(own):
    heard = []
    for sizes in ([9000], [1, 300, 17]):
        processor = demanding()
        processor.set("a.kick", True)
        heard.append(in_blocks(processor, np.zeros(9000), sizes)[:, 0])
    np.testing.assert_array_equal(*heard)
    assert (heard[0][0], heard[0][-1]) == (0, 1)


@pytest.mark.parametrize("needs", [{}, {"block_frames": 700, "rate_hz": 16000}])
def test_a_plugin_stuck_on_nan_is_silenced_and_restarted(own, needs):
    x = np.ones(48000)
    x[5000:5020] = 1000
    y = demanding(**needs).process(x)[:, 0]
    assert np.isfinite(y).all()
    assert (np.median(y[3000:4500]), y[8000], y[-1]) == pytest.approx((1, 0, 1), abs=1e-3)


def test_copies_are_cleaned_up(own):
    alive = ctypes.c_int.in_dll(ctypes.CDLL(own.with_name("demanding.so")), "alive")
    processor = demanding(channels=3)
    assert alive.value == 3
    del processor
    gc.collect()
    assert alive.value == 0


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"plugin": ""}, "give it a plugin"),
        ({"plugin": "hard to plese"}, "did you mean 'Hard to Please'"),
        ({"plugin": "http://example.org/x"}, "`streamsep nodes lv2` lists"),
        ({"preset": "loud"}, "has no preset 'loud'; choose from Loud and Backwards"),
        ({"scael": 1}, "did you mean 'scale'"),
        ({"scale": 5}, "must be a number from 0 to 4 x"),
        ({"sign": 0}, "choose from Minus, Plus"),
        ({"rate_hz": 96000}, "refuses to run at 96000 Hz; 48000 is the most$"),
        ({"from": "input.1", "sidechain": ["input.1", "input.1"]}, "takes 1 channel"),
    ],
)
def test_faults_in_the_preset(own, settings, cause):
    with pytest.raises(StreamsepError, match=cause):
        hosted("lv2", **{"plugin": DEMANDING} | settings)


def test_a_side_chain_needs_a_plugin_that_has_one():
    with pytest.raises(StreamsepError, match="has no side chain"):
        hosted("lv2", plugin=AMP, sidechain="input")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("state:loadDefaultState", "<urn:test:wings>", "needs urn:test:wings, which streamsep"),
        ("size:maxBlockLength", "<urn:test:mood>", "needs urn:test:mood"),
        ("state:loadDefaultState", "size:powerOf2BlockLength", "Length; give it block_frames"),
        (":connectionOptional", ":integer", "needs urn:test:OddPort for its port 'odd'"),
        ("demanding.so", "one.txt", r"cannot load .*one\.txt"),
        (":binary", ":nothing", "damaged or incomplete"),
        (":index 3 ;", "", "damaged or incomplete"),
    ],
)
def test_a_plugin_that_needs_more_is_refused_by_name(own, old, new, cause):
    edit(own, old, new)
    with pytest.raises(StreamsepError, match=cause):
        demanding()


def test_fixed_blocks_are_promised_when_a_preset_asks_for_them(own):
    edit(own, "state:loadDefaultState", "size:powerOf2BlockLength, size:fixedBlockLength")
    assert demanding(block_frames=64).process(np.ones(99))[-1] == 1


def test_a_name_must_be_unique(own):
    assert catalogue.find_plugin(" hard TO please").label == DEMANDING
    twin = shutil.copytree(own.parent, own.parent.with_name("twin.lv2")) / own.name
    edit(twin, "urn:test:demanding", "urn:test:twin")
    with pytest.raises(StreamsepError, match="write one of urn:test:demanding, urn:test:twin"):
        catalogue.find_plugin("Hard to Please")
    assert catalogue.find_plugin("twin").label == "urn:test:twin"


def test_names_are_remembered_until_a_bundle_changes(own, tmp_path, monkeypatch):
    read, entries_in = [], index._entries_in
    monkeypatch.setattr(index, "_entries_in", lambda path: read.append(path) or entries_in(path))
    assert catalogue.installed() == catalogue.installed() == [(DEMANDING, 1, 1, "Hard to Please")]
    assert len(read) == 1
    edit(own, "Hard to Please", "Easy")
    for damage in ("[", "[]", '{"version": 1, "bundles": 3}'):
        assert catalogue.installed()[0].name == "Easy"
        (tmp_path / "cache/streamsep/lv2.json").write_text(damage)
    assert catalogue.installed()[0].name == "Easy"


def test_the_command_lists_and_shows_them(own, cli):
    assert "urn:test:demanding 1 1 Hard to Please" in " ".join(cli("nodes", "lv2").stdout.split())
    shown = " ".join(cli("nodes", "lv2", "demanding").stdout.split())
    for text in ("sign Plus Minus, Plus yes", "sidechain", "METER late", "Loud and Backwards"):
        assert text in shown


def test_what_a_plugin_prints_stays_out_of_a_command_s_result(own, cli, write_preset):
    done = cli("check", write_preset(nodes={"a": {"type": "lv2", "plugin": DEMANDING}}), "--json")
    assert json.loads(done.stdout)["latency_frames"] == 5
    assert set(done.stderr.split()) == {"hello"}


def test_without_lilv_the_remedy_is_named(own, monkeypatch):
    monkeypatch.setattr(lilv, "LILV_LIBRARIES", ["no-such-library"])
    lilv.library.cache_clear()
    with pytest.raises(StreamsepError, match="apt install liblilv"):
        streamsep.load({"nodes": {"a": {"type": "lv2", "plugin": AMP}}})


def test_listing_the_types_loads_neither_lilv_nor_onnxruntime():
    script = """if True:
        import sys
        from streamsep.cli.schema import preset_schema
        from streamsep.hosting.lv2.lilv import library
        from streamsep.hosting.registry import node_type
        preset_schema([node_type("lv2"), node_type("onnx")])
        sys.exit(library.cache_info().currsize or "onnxruntime" in sys.modules)"""
    subprocess.run([sys.executable, "-c", script], check=True)
