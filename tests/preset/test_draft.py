import pytest

from streamsep.errors import StreamsepError
from streamsep.preset.draft import Draft

ENTRY = {"cc": 1, "param": "a.mute"}
NEW = "{cc: 1, param: a.mute}"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("midi:\n  - {cc: 7}  # x\n# end\n", f"midi:\n  - {{cc: 7}}  # x\n  - {NEW}\n# end\n"),
        ("midi:\n- cc: 7\n  a: b\nz: 1", f"midi:\n- cc: 7\n  a: b\n- {NEW}\nz: 1"),
        ("midi: [{cc: 7}, ]  # x\n", f"midi: [{{cc: 7}}, {NEW}, ]  # x\n"),
        ("midi: []\n", f"midi: [{NEW}]\n"),
        ("midi:  # none\nz: 1\n", f"midi:  # none\n  - {NEW}\nz: 1\n"),
        ("midi: {cc: 7}\n", f"midi: [{{cc: 7}}, {NEW}]\n"),
        ("---\nz: 1 # x\n...\n", f"---\nz: 1 # x\nmidi:\n  - {NEW}\n...\n"),
        ("z: |\n  text\n\n", f"z: |\n  text\nmidi:\n  - {NEW}\n\n"),
        ('{"z": 1}', f'{{"z": 1, midi: [{NEW}]}}'),
    ],
)
def test_appending_touches_nothing_else(write_preset, before, after):
    draft = Draft(path := write_preset(before))
    draft.append("midi", ENTRY)
    draft.save(path)
    assert path.read_text() == after


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_values_change_in_place_in_any_encoding(tmp_path, encoding):
    text = "nodes:  # café\r\n  a: {type: gain, gain_db: %s}\r\n  b:\r\n    type: gain  # b%s\r\n"
    (path := tmp_path / "p.yaml").write_bytes((text % ("'3'", "")).encode(encoding))
    draft = Draft(path)
    draft.put(("nodes", "a"), "gain_db", -6.0)
    draft.put(("nodes", "b"), "teach", ["a: b.wav"])
    draft.save(path)
    assert path.read_bytes() == (text % (-6, '\r\n    teach: ["a: b.wav"]')).encode(encoding)


@pytest.mark.parametrize("node", ["a", "b"])
def test_a_change_that_would_reach_an_alias_is_refused(write_preset, node):
    draft = Draft(write_preset("nodes:\n  a: &same {type: gain}\n  b: *same\n"))
    with pytest.raises(StreamsepError, match="by hand"):
        draft.put(("nodes", node), "mute", True)
