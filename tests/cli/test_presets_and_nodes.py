"""The commands check, presets and nodes."""

import json

import jsonschema
import pytest
import yaml

from streamsep.cli.midi_map import all_bindings
from streamsep.cli.schema import preset_schema
from streamsep.hosting.registry import builtin_names, node_type
from streamsep.preset.description import read_preset
from streamsep.preset.draft import Draft
from streamsep.preset.library import builtin_presets


def test_check_reports_latency_and_channels(cli, write_preset):
    path = write_preset(inputs=[2, 4], nodes={"a": {"type": "limiter"}}, outputs=["a", "input.1"])
    options = ["--rate", 16000, "--channels", 3, "--set", "a.lookahead_ms=2.5", "--json"]
    report = json.loads(cli("check", path, *options).stdout)
    assert (report["latency_ms"], report["inputs"], report["outputs"]) == (2.5, 3, 4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["check", "pasthrough"], "did you mean 'passthrough'?"),
        (["check", "passthrough", "--set", "level.gain_db"], "has no value"),
        (["check", "passthrough", "--set", "level.mute=\x1b[2J"], "not '\\x1b[2J'"),
        (["check", "passthrough", "--rate", "100"], "8000 to 96000"),
        (["presets", "duett"], "did you mean 'duet'?"),
        (["nodes", "gian"], "did you mean 'gain'?"),
        (["nodes", "gain", "sc4"], "ladspa LABEL"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, cause):
    done = cli(*arguments, status=2)
    assert cause in done.stderr
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)


def test_presets_lists_them_and_prints_one_to_start_from(cli):
    listed = [line.split()[0] for line in cli("presets").stdout.splitlines()[1:]]
    assert listed == list(builtin_presets())
    text = cli("presets", "passthrough").stdout
    assert "latency_ms" in cli("check", "/dev/stdin", input=text).stdout


def test_a_printed_preset_ends_in_its_midi_map(cli):
    text = cli("presets", "podcast").stdout
    rows = [" ".join(line.split()) for line in text.splitlines()]
    assert "# cc 1 split.floor_db 0 to -60 dB" in rows
    assert "# cc 117 mix.mute8 off, on" in rows
    assert yaml.safe_load(text) == yaml.safe_load(builtin_presets()["podcast"].read_text("utf-8"))


def test_a_printed_preset_can_learn_a_control(cli, write_preset):
    path = write_preset(cli("presets", "passthrough").stdout)
    draft = Draft(path)
    draft.append("midi", {"cc": 9, "param": "level.mute"})
    draft.save(path)
    assert list(map(str, all_bindings(read_preset(path)))) == ["cc 7", "cc 9"]


@pytest.mark.parametrize("name", builtin_presets())
def test_a_built_in_map_gives_each_control_one_job(name):
    bindings = all_bindings(read_preset(name))
    controls = {binding.control for binding in bindings}
    assert len(controls) == len({binding.address for binding in bindings}) == len(bindings) > 0
    # Bank select, data entry, the low bytes of 14-bit pairs, NRPN and the mode messages.
    reserved = {0, 6, *range(32, 64), *range(96, 102), *range(120, 128)}
    assert not reserved & {control.number for control in controls}


def test_nodes_lists_the_types_and_their_tables(cli):
    listed = {line.split()[0] for line in cli("nodes").stdout.splitlines()}
    assert listed >= set(builtin_names())
    limiter = " ".join(cli("nodes", "limiter").stdout.split())
    assert "lookahead_ms 1 0 to 20 ms no" in limiter
    assert "reduction_db" in limiter
    assert "attack_time_ms" in cli("nodes", "ladspa", "sc4").stdout


@pytest.fixture(scope="module")
def validator():
    schema = preset_schema([node_type(name) for name in builtin_names()])
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(json.loads(json.dumps(schema, allow_nan=False)))


@pytest.mark.parametrize("name", builtin_presets())
def test_the_schema_accepts_a_built_in_preset(validator, name):
    validator.validate(yaml.safe_load(builtin_presets()[name].read_text("utf-8")))


@pytest.mark.parametrize(
    ("node", "valid"),
    [
        ({"type": "ladspa", "plugin": "amp_mono", "gain": 0.25}, True),
        ({"type": "include", "preset": "a.yaml", "b.c": 1, "from": ["input.1"]}, True),
        ({"type": "mix", "gain7_db": -3, "bypass": True}, True),
        ({"type": "gian"}, False),
        ({"type": "gain", "gian_db": 1}, False),
        ({"type": "gain", "gain_db": 41}, False),
        ({"type": "biquad", "shape": "round"}, False),
        ({"gain_db": 1}, False),
    ],
)
def test_the_schema_follows_the_tables(validator, node, valid):
    assert validator.is_valid({"nodes": {"a": node}}) == valid
