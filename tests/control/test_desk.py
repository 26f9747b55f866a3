"""Edits, programs, and what is saved."""

from pathlib import Path

import pytest

from streamsep.control.keeping import control_moved, keep_binding, keep_settings
from streamsep.control.messages import Control, Decoder, Move
from streamsep.control.programs import read_programs
from streamsep.errors import StreamsepError
from tests.live.servers import wait_for

TWO = "# mine\nnodes:\n  a: {type: gain, gain_db: %s}  # first\n  b: {type: gain}\n"


def reported(desk, text):
    wait_for(lambda: any(text in report for report in desk.reports), text)
    desk.reports.clear()


def test_an_edit_changes_what_it_names_and_leaves_turned_knobs(open_desk, write_preset):
    desk = open_desk(write_preset(TWO % 1), settings={"a.gain_db": "2", "a.invert": "on"})
    slot = desk.graph.nodes["a"].slot
    desk.set("b.gain_db", -9)
    write_preset(TWO % -3)
    reported(desk, "applied the edit")
    assert [desk.get(name) for name in ("a.gain_db", "a.invert", "b.gain_db")] == [-3, True, -9]
    assert desk.graph.nodes["a"].slot is slot


def test_a_missing_or_broken_file_is_reported_until_it_is_mended(open_desk, write_preset):
    desk = open_desk(path := write_preset(TWO % 1))
    path.unlink()
    reported(desk, "there is no preset file")
    write_preset(TWO % 2 + "midi: [{cc: 1, param: c.mute}]")
    reported(desk, "there is no node 'c'")
    assert desk.get("a.gain_db") == 1
    with pytest.raises(StreamsepError, match="an edit that does not play"):
        keep_settings(desk, path)
    write_preset(TWO % 3)
    reported(desk, "applied the edit")
    assert desk.get("a.gain_db") == 3


def test_an_edit_of_an_included_preset_is_applied(open_desk, write_preset):
    write_preset(TWO % 1, "inner.yaml")
    desk = open_desk(write_preset(nodes={"x": {"type": "include", "preset": "inner.yaml"}}))
    write_preset(TWO % -3, "inner.yaml")
    reported(desk, "applied the edit")
    assert desk.get("x.a.gain_db") == -3


def test_a_program_whose_file_has_broken_plays_as_it_was(open_desk, write_preset):
    desk = open_desk("passthrough", write_preset(TWO % 1))
    write_preset("nodes: [")
    desk.choose_program(1)
    reported(desk, "program 1")
    assert desk.get("a.gain_db") == 1


def test_a_node_that_learns_outlasts_edits_and_other_programs(open_desk, write_preset):
    path = write_preset(nodes={"split": {"type": "ilrma"}})
    desk = open_desk(path, "passthrough")
    slot = desk.graph.nodes["split"].slot
    write_preset(nodes={"trim": {"type": "gain"}, "split": {"type": "ilrma", "mask": 0.1}})
    reported(desk, "applied the edit")
    for number in (1, 0):
        desk.choose_program(number)
        reported(desk, f"program {number}")
    assert desk.graph.nodes["split"].slot is slot
    assert desk.get("split.mask") == 0.1
    spent = slot.learner.seconds
    wait_for(lambda: slot.learner.seconds > spent, "the learner to work again")


def test_a_setting_goes_to_the_programs_that_have_its_node(write_preset):
    names = ["passthrough", write_preset(TWO % 1)]
    programs = read_programs(names, {"a.mute": "on"}, ())
    assert [dict(program.settings) for program in programs] == [{}, {"a.mute": "on"}]
    with pytest.raises(StreamsepError, match="there is no node 'c'"):
        read_programs(names, {"c.mute": "on"}, ())


@pytest.mark.parametrize(
    ("messages", "control"),
    [
        ([[0xB0, 7, 1], [0xB0, 7, 2]], "cc 7"),
        ([[0xB0, 7, 1], [0xB0, 39, 2]], "cc14 7"),
        ([[0xB0, 99, 1], [0xB0, 98, 2], [0xB0, 6, 2], [0xB0, 38, 2]], "nrpn 130"),
        ([[0x80, 59, 0], [0x90, 60, 9]], "note 60"),
        ([[0xE0, 1, 1]], "bend"),
    ],
)
def test_learning_tells_the_kinds_of_control_apart(messages, control):
    decoder = Decoder()
    moves = [move for message in messages for move in decoder.decode(message)]
    assert str(control_moved(moves).control) == control


def test_a_learned_control_works_at_once_and_replaces_the_old_one(open_desk, write_preset):
    path = write_preset(TWO % 1 + "midi:\n  - {cc: 7, param: a.gain_db, range: [-9, 0]}  # k\n")
    desk, move = open_desk(path), Move(Control("cc", 21), 3, 0)
    keep_binding(desk, "a.gain_db", move)
    keep_binding(desk, "b.mute", Move(Control("note", 60), 1, 1))
    desk.play(move)
    assert desk.get("a.gain_db") == -9
    assert path.read_text() == TWO % 1 + (
        "midi:\n  - {cc: 21, param: a.gain_db, range: [-9, 0], channel: 3}  # k\n"
        "  - {note: 60, channel: 1, param: b.mute}\n"
    )


def test_learning_on_a_built_in_preset_makes_a_copy(open_desk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    desk = open_desk("passthrough")
    desk.set("level.gain_db", -4)
    path = keep_binding(desk, "level.mute", Move(Control("cc", 9), 1, 1))
    assert path == desk.graph.preset.path == Path("my-passthrough.yaml")
    assert desk.get("level.gain_db") == -4


def test_saved_settings_load_from_another_folder(open_desk, write_preset, tmp_path):
    write_preset(TWO % 1, "inner.yaml")
    source = write_preset("# outer\nnodes:\n  x: {type: include, preset: inner.yaml}\n")
    desk, target = open_desk(source, settings={"x.b.mute": "on"}), tmp_path / "sub" / "new.yaml"
    desk.set("x.a.gain_db", -7.25)
    target.parent.mkdir()
    keep_settings(desk, target)
    assert open_desk(target).knobs() == desk.knobs()
    assert desk.get("x.a.gain_db") == -7.25 and desk.get("x.b.mute")
    assert target.read_text().startswith("# outer\n")
    with pytest.raises(StreamsepError, match="exists"):
        keep_settings(desk, source)
