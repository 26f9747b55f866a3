"""The commands check, presets and nodes."""

import json

import jsonschema
import pytest
import yaml

from streamsep.cli.schema import preset_schema
from streamsep.hosting.registry import builtin_names, node_type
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
        (["bench", "passthrough", "--seconds", "nan"], "must be a number"),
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
