"""Edits and programs."""

import time

import pytest

from streamsep.errors import StreamsepError
from streamsep.live.programs import read_programs
from streamsep.live.saving import save_settings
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


@pytest.mark.parametrize("told", [True, False], ids=["told", "polled"])
def test_each_way_of_saving_is_noticed(open_player, write_preset, tmp_path, monkeypatch, told):
    monkeypatch.setattr("streamsep.live.player._WATCHED_S", 1000)
    if not told:
        monkeypatch.setattr("streamsep.system.folders.FolderWatch.add", lambda *_: False)
    real, link = write_preset(TWO % 1), tmp_path / "elsewhere/link.yaml"
    link.parent.mkdir()
    link.symlink_to(real)
    player = open_player(link)
    saves = (
        lambda text: real.write_text(text),
        lambda text: write_preset(text, "new.yaml").replace(real),
        lambda text: write_preset(text, "new.yaml").replace(link),
    )
    for gain_db, save in enumerate(saves, 2):
        time.sleep(0.3)  # until it has nothing more to look at
        save(TWO % gain_db)
        reported(player, "applied the edit")
        assert player.get("a.gain_db") == gain_db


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
