"""Edits, programs, and what is saved."""

from pathlib import Path

import pytest

from streamsep.control.messages import Control, Move
from streamsep.errors import StreamsepError
from streamsep.live.programs import read_programs
from streamsep.live.saving import save_binding, save_settings
from tests.live.servers import wait_for

TWO = "# mine\nnodes:\n  a: {type: gain, gain_db: %s}  # first\n  b: {type: gain}\n"


def reported(player, text):
    wait_for(lambda: any(text in report for report in player.reports), text)
    player.reports.clear()


def test_an_edit_changes_what_it_names_and_leaves_turned_knobs(open_player, write_preset):
    player = open_player(write_preset(TWO % 1), settings={"a.gain_db": "2", "a.invert": "on"})
    slot = player.graph.nodes["a"].slot
    player.set("b.gain_db", -9)
    write_preset(TWO % -3)
    reported(player, "applied the edit")
    assert [player.get(name) for name in ("a.gain_db", "a.invert", "b.gain_db")] == [-3, True, -9]
    assert player.graph.nodes["a"].slot is slot


def test_a_missing_or_broken_file_is_reported_until_it_is_mended(open_player, write_preset):
    player = open_player(path := write_preset(TWO % 1))
    path.unlink()
    reported(player, "there is no preset file")
    write_preset(TWO % 2 + "midi: [{cc: 1, param: c.mute}]")
    reported(player, "there is no node 'c'")
    assert player.get("a.gain_db") == 1
    with pytest.raises(StreamsepError, match="an edit that does not play"):
        save_settings(player, path)
    write_preset(TWO % 3)
    reported(player, "applied the edit")
    assert player.get("a.gain_db") == 3


def test_an_edit_of_an_included_preset_is_applied(open_player, write_preset):
    write_preset(TWO % 1, "inner.yaml")
    player = open_player(write_preset(nodes={"x": {"type": "include", "preset": "inner.yaml"}}))
    write_preset(TWO % -3, "inner.yaml")
    reported(player, "applied the edit")
    assert player.get("x.a.gain_db") == -3


def test_a_program_whose_file_has_broken_plays_as_it_was(open_player, write_preset):
    player = open_player("passthrough", write_preset(TWO % 1))
    write_preset("nodes: [")
    player.choose_program(1)
    reported(player, "program 1")
    assert player.get("a.gain_db") == 1


def test_a_node_that_learns_outlasts_edits_and_other_programs(open_player, write_preset):
    path = write_preset(nodes={"split": {"type": "ilrma"}})
    player = open_player(path, "passthrough")
    slot = player.graph.nodes["split"].slot
    write_preset(nodes={"trim": {"type": "gain"}, "split": {"type": "ilrma", "mask": 0.1}})
    reported(player, "applied the edit")
    for number in (1, 0):
        player.choose_program(number)
        reported(player, f"program {number}")
    assert player.graph.nodes["split"].slot is slot
    assert player.get("split.mask") == 0.1
    spent = slot.learner.seconds
    wait_for(lambda: slot.learner.seconds > spent, "the learner to work again")


def test_a_setting_goes_to_the_programs_that_have_its_node(write_preset):
    names = ["passthrough", write_preset(TWO % 1)]
    programs = read_programs(names, {"a.mute": "on"}, ())
    assert [dict(program.settings) for program in programs] == [{}, {"a.mute": "on"}]
    with pytest.raises(StreamsepError, match="there is no node 'c'"):
        read_programs(names, {"c.mute": "on"}, ())


def test_a_learned_control_works_at_once_and_replaces_the_old_one(open_player, write_preset):
    path = write_preset(TWO % 1 + "midi:\n  - {cc: 7, param: a.gain_db, range: [-9, 0]}  # k\n")
    player, move = open_player(path), Move(Control("cc", 21), 3, 0)
    save_binding(player, "a.gain_db", move)
    save_binding(player, "b.mute", Move(Control("note", 60), 1, 1))
    player.apply(move)
    assert player.get("a.gain_db") == -9
    assert path.read_text() == TWO % 1 + (
        "midi:\n  - {cc: 21, param: a.gain_db, range: [-9, 0], channel: 3}  # k\n"
        "  - {note: 60, channel: 1, param: b.mute}\n"
    )


def test_learning_on_a_built_in_preset_makes_a_copy(open_player, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    player = open_player("passthrough")
    player.set("level.gain_db", -4)
    path = save_binding(player, "level.mute", Move(Control("cc", 9), 1, 1))
    assert path == player.graph.preset.path == Path("my-passthrough.yaml")
    assert player.get("level.gain_db") == -4


def test_saved_settings_load_from_another_folder(open_player, write_preset, tmp_path):
    write_preset(TWO % 1, "inner.yaml")
    source = write_preset("# outer\nnodes:\n  x: {type: include, preset: inner.yaml}\n")
    player, target = open_player(source, settings={"x.b.mute": "on"}), tmp_path / "sub" / "new.yaml"
    player.set("x.a.gain_db", -7.25)
    target.parent.mkdir()
    save_settings(player, target)
    assert open_player(target).knobs() == player.knobs()
    assert player.get("x.a.gain_db") == -7.25 and player.get("x.b.mute")
    assert target.read_text().startswith("# outer\n")
    with pytest.raises(StreamsepError, match="exists"):
        save_settings(player, source)
