"""What was learned or set during a run goes into a preset file."""

from pathlib import Path

import pytest

from streamsep.control.learning import Learned
from streamsep.control.messages import Control, Move
from streamsep.errors import StreamsepError
from streamsep.live.saving import save_binding, save_settings

TWO = "# mine\nnodes:\n  a: {type: gain, gain_db: %s}  # first\n  b: {type: gain}\n"


def test_a_learned_control_works_at_once_and_replaces_the_old_one(open_player, write_preset):
    path = write_preset(TWO % 1 + "midi:\n  - {cc: 7, param: a.gain_db, range: [-9, 0]}  # k\n")
    player, move = open_player(path), Move(Control("cc", 21), 3, 0)
    save_binding(player, "a.gain_db", Learned(move.control, 3))
    save_binding(player, "b.mute", Learned(Control("note", 60), 1))
    player.apply(move)
    assert player.get("a.gain_db") == -9
    assert path.read_text() == TWO % 1 + (
        "midi:\n  - {cc: 21, param: a.gain_db, range: [-9, 0], channel: 3}  # k\n"
        "  - {note: 60, channel: 1, param: b.mute}\n"
    )


def test_an_encoder_takes_the_place_of_a_knob_and_the_reverse(open_player, write_preset):
    path = write_preset(TWO % 1 + "midi: [{cc: 7, param: a.gain_db, pickup: true}]\n")
    player = open_player(path)
    for encoder, mode in [("relative-offset", "relative-offset"), (None, "absolute")]:
        save_binding(player, "a.gain_db", Learned(Control("cc", 16), 1, encoder))
        assert [binding.mode for binding in player.mapper.bindings] == [mode]


def test_learning_on_a_built_in_preset_makes_a_copy(open_player, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    player = open_player("passthrough")
    player.set("level.gain_db", -4)
    path = save_binding(player, "level.mute", Learned(Control("cc", 9), 1))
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
