"""A fault in a preset is reported with its file, its line and its cause."""

import pytest

import streamsep
from streamsep import StreamsepError
from streamsep.preset.description import read_preset

GAIN = "nodes:\n  a:\n    type: gain\n"

FAULTS = [
    ("nodez: {}", 1, "unknown key 'nodez' in the preset; did you mean 'nodes'?"),
    (GAIN + "    gian_db: 3", 4, "unknown key 'gian_db' in the node 'a'; did you mean 'gain_db'?"),
    (GAIN + "    form: input", 4, "did you mean 'from'?"),
    ("nodes:\n  a:\n    type: gian", 3, "unknown node type 'gian'; did you mean 'gain'?"),
    ("nodes:\n  a:\n    Type: gain", 3, "did you mean 'type'?"),
    ("nodes:\n  a: {gain_db: 1}", 2, "needs a type"),
    ("nodes:\n  a: gain", 2, "must be a mapping"),
    ("nodes:\n  - {type: gain}", 1, "nodes must be a mapping"),
    ("nodes:\n  a: {type: biquad, shape: lowpas}", 2, "did you mean 'lowpass'?"),
    (GAIN + "    gain_db: 41", 4, "gain_db must be a number from -120 to 40 dB, not '41'"),
    (GAIN + "    gain_db: .nan", 4, "not '.nan'"),
    (GAIN + "    gain_db: -.inf", 4, "not '-.inf'"),
    (GAIN + "    gain_db: 1e999", 4, "not '1e999'"),
    (GAIN + "    gain_db:", 4, "not ''"),
    (GAIN + "    gain_db: [1]", 4, "must be a number"),
    (GAIN + "    gain_db: -3,5", 4, "write decimals with a point"),
    ("nodes:\n  a: {type: gain, gain_db: -3,5}", 2, "write decimals with a point"),
    ("nodes:\n  a: {type: gain, gain_db=3}", 2, "write a colon and a space"),
    (GAIN + "    mute: maybe", 4, "true or false"),
    ("nodes:\n  a: {type: mix, outputs: 1.5}", 2, "a whole number"),
    ("nodes:\n  a: {type: mix, matrix: [[1, 2], [1]]}", 2, "each row of matrix needs 2"),
    (GAIN + "    type: delay", 4, "'type' appears twice, first on line 3"),
    (GAIN + "  a: {type: gain}", 4, "'a' appears twice, first on line 2"),
    ("nodes:\n\ta: {type: gain}", 2, "indented with a tab"),
    (GAIN + "\tmute: true", 4, "indented with a tab"),
    ("nodes:\n  a: {type: gain\n  b: {type: gain}", 3, "starts on line 2"),
    ('description: "C:\\Users\\me"', 1, "'single quotes'"),
    ("nodes:\n  a: {type: gain, from: b}\n  b: {type: gain}", 2, "a cycle: a -> b -> a"),
    (GAIN + "    from: a", 2, "a cycle: a -> a"),
    (GAIN + "    from: inptu", 4, "did you mean 'input'?"),
    (GAIN + "    from: input.0", 4, "they count from 1"),
    (GAIN + "    from: input.1, input.2", 4, "need brackets"),
    (GAIN + "outputs: []", 4, "1 to 64 entries"),
    ("inputs: 2\n" + GAIN + "outputs: [a.3]", 5, "no channel a.3; 'a' has 2"),
    ("inputs: [3, 2]", 1, "a range such as"),
    ("inputs: 0", 1, "from 1 to 64"),
    ("nodes:\n  input: {type: gain}", 2, "cannot be called 'input'"),
    ("nodes:\n  a.b: {type: gain}", 2, "cannot be called 'a.b'"),
    ("version: 2\nsomething_new: 1", 1, "upgrade"),
    (GAIN + "---\n" + GAIN, 5, "a second preset"),
    ("nodes: &x {a: *x}", 1, "no anchor &x"),
    ("```yaml\n" + GAIN, 1, "in '```yaml'"),
    ("description: a\n\x07", 2, "control character"),
]


@pytest.mark.parametrize(("text", "line", "cause"), FAULTS)
def test_a_fault_is_placed_and_named(write_preset, text, line, cause):
    path = write_preset(text)
    with pytest.raises(StreamsepError) as raised:
        streamsep.load(path)
    assert str(raised.value).startswith(f"{path}:{line}: ")
    assert cause in str(raised.value)


@pytest.mark.parametrize("text", ["", "# nothing yet\n", "---\n"])
def test_an_empty_file(write_preset, text):
    with pytest.raises(StreamsepError, match="is empty"):
        streamsep.load(write_preset(text))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("pasthrough", "did you mean 'passthrough'"),
        ("no/such.yaml", "no preset file"),
        (".", "read"),
    ],
)
def test_a_preset_that_is_not_there(name, cause):
    with pytest.raises(StreamsepError, match=cause):
        streamsep.load(name)


def test_a_tag_runs_no_code(write_preset, tmp_path):
    proof = tmp_path / "ran"
    path = write_preset(f"description: !!python/object/apply:os.mkdir ['{proof}']")
    with pytest.raises(StreamsepError, match="plain data"):
        streamsep.load(path)
    assert not proof.exists()


def test_a_type_cannot_name_a_module(write_preset):
    with pytest.raises(StreamsepError, match="unknown node type"):
        streamsep.load(write_preset(nodes={"a": {"type": "os:getcwd"}}))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("version: 1\ninputs: 2", 2),
        (GAIN + "  b: {type: gain, from: a.2}", 4),
        (GAIN + "  b: {type: mix, matrix: [[1, 1]]}", 4),
        (
            "nodes:\n  a: {type: ladspa, plugin: lpf}\n  b: {type: ladspa, plugin: amp_stereo}",
            3,
        ),
    ],
)
def test_the_channels_that_a_preset_needs_are_known_and_placed(write_preset, text, line):
    path = write_preset(text)
    assert streamsep.load(path).inputs == 2
    with pytest.raises(StreamsepError, match=f"^{path}:{line}: .*takes 2.* but gets 1"):
        read_preset(path).check_inputs(1)
