"""From a preset's `midi` list and MIDI bytes to values."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.control.mapper import Mapper
from streamsep.control.mapping import OPTIONS, read_bindings
from streamsep.control.messages import Decoder
from streamsep.errors import StreamsepError
from streamsep.learn.teach import stand_ins_allowed
from streamsep.nodes.gain import NODE as GAIN
from streamsep.nodes.table import NodeType, Param
from streamsep.preset.description import read_preset
from streamsep.preset.library import builtin_presets
from streamsep.preset.plan import Graph

KNOBS = NodeType(
    "knobs",
    "A gain with a parameter of each kind.",
    [
        *GAIN.params,
        Param("share", 0.0, ""),
        Param("hz", 100.0, "", range=(10, 1000), scale="log"),
        Param("count", 1, "", "integer", range=(1, 5)),
        Param("shape", "a", "", "choice", choices=("a", "b", "c")),
        Param("forget", False, "", "trigger"),
        Param("size", 1.0, "", live=False),
    ],
    GAIN.build,
)


class Controller:
    def __init__(self, *entries):
        self.graph = Graph(read_preset({"nodes": {"n": {"type": KNOBS}}, "midi": entries}), 8000, 1)
        self.mapper, self.decoder = Mapper(read_bindings(self.graph), self.graph), Decoder()

    def send(self, *messages):
        """The value of the first mapped parameter after each message."""
        values = []
        for message in messages:
            for move in self.decoder.decode(message):
                self.mapper.apply(move)
            values.append(self.graph.get(self.mapper.bindings[0].address))
        return values


def cc(number, *values, channel=1):
    return [[0xAF + channel, number, value] for value in values]


def test_a_range_may_be_reversed_and_reaches_its_ends():
    knob = Controller({"cc": 7, "param": "n.gain_db", "range": [6, -60]})
    assert knob.send(*cc(7, 0, 127, 64)) == [6, -60, pytest.approx(6 - 66 * 64 / 127)]


def test_the_scale_is_the_parameters_own_unless_replaced():
    centre = [0xE0, 0, 64]
    assert Controller({"bend": True, "param": "n.hz"}).send(centre) == [pytest.approx(100)]
    assert Controller({"bend": True, "param": "n.hz", "scale": "linear"}).send(centre) == [505]


def test_pitch_bend_reaches_both_ends():
    wheel = Controller({"bend": True, "param": "n.share"})
    assert wheel.send([0xE0, 127, 127], [0xE0, 0, 0]) == [1, 0]


def test_a_14_bit_controller():
    values = Controller({"cc14": 1, "param": "n.share"}).send(*cc(1, 64), *cc(33, 5), *cc(1, 65))
    assert values == [8192 / 16383, 8197 / 16383, 8320 / 16383]


def test_data_increment_and_decrement_step_from_the_present_value():
    knob = Controller({"nrpn": 5, "param": ["n.gain_db", "n.count"], "range": [1, 5]})
    knob.graph.set("n.gain_db", 3)
    values = knob.send(*cc(99, 0), *cc(98, 5), *cc(96, 0, 99), *cc(97, 0), *cc(121, 0), *cc(97, 0))
    assert values == pytest.approx([3 + 4 * n / 16383 for n in (0, 0, 1, 2, 1, 1, 1)])
    assert knob.graph.get("n.count") == 2


@pytest.mark.parametrize("number", [120, 123, 124, 127])
def test_all_notes_off_releases_its_own_channel_and_leaves_a_toggle(number):
    pad = Controller(
        {"note": 36, "mode": "momentary", "param": "n.share"}, {"note": 36, "param": "n.mute"}
    )
    assert pad.send([0x90, 36, 9], *cc(number, 0, channel=2), *cc(number, 0)) == [1, 1, 0]
    assert pad.graph.get("n.mute")


@pytest.mark.parametrize(
    ("entry", "message", "after"),
    [
        ({"bend": True}, [0xE0, 0, 0], 0.5),
        ({"cc": 1}, [0xB0, 1, 99], 0),
        ({"cc14": 11}, [0xB0, 11, 9], 1),
        ({"cc": 64, "mode": "momentary"}, [0xB0, 64, 127], 0),
        ({"cc": 64, "mode": "toggle"}, [0xB0, 64, 127], 1),
        ({"cc": 11, "mode": "toggle"}, [0xB0, 11, 0], 0.25),
        ({"cc": 7}, [0xB0, 7, 127], 1),
    ],
)
def test_reset_all_controllers_returns_those_that_were_moved(entry, message, after):
    knob = Controller(entry | {"param": "n.share"})
    knob.graph.set("n.share", 0.25)
    assert knob.send(*cc(121, 0), message, *cc(121, 0))[::2] == [0.25, after]


def test_a_mapped_mode_message_stays_a_plain_controller():
    knobs = Controller({"bend": True, "param": "n.share"}, {"cc": 121, "param": "n.mute"})
    assert knobs.send([0xE0, 0, 0], *cc(121, 127)) == [0, 0]
    assert knobs.graph.get("n.mute")


def test_an_nrpn_hears_only_its_own_data():
    knob = Controller({"nrpn": 300, "param": "n.share"})
    assert knob.send(*cc(99, 2), *cc(98, 44), *cc(6, 1), *cc(38, 2), *cc(38, 3))[-1] == 131 / 16383
    assert knob.send(*cc(98, 45), *cc(6, 9))[-1] == 131 / 16383
    assert knob.send(*cc(98, 44), *cc(101, 0), *cc(100, 0), *cc(6, 9))[-1] == 131 / 16383


@pytest.mark.parametrize(
    ("mode", "up_3", "down_1"),
    [("relative", 3, 127), ("relative-offset", 67, 63), ("relative-signed", 3, 65)],
)
def test_encoders(mode, up_3, down_1):
    knob = Controller({"cc": 20, "param": "n.share", "mode": mode, "steps": 10})
    assert knob.send(*cc(20, down_1, up_3, down_1)) == pytest.approx([0, 0.3, 0.2])
    knob = Controller({"cc": 20, "param": "n.count", "mode": mode})
    assert knob.send(*cc(20, down_1, up_3, up_3, down_1)) == [1, 2, 3, 2]


def test_notes_toggle_hold_and_fire():
    presses = [[0x90, 60, 1], [0x80, 60, 64], [0x90, 60, 99], [0x90, 60, 0]]
    assert Controller({"note": 60, "param": "n.mute"}).send(*presses) == [1, 1, 0, 0]
    held = Controller({"note": 60, "param": "n.gain_db", "mode": "momentary", "range": [0, -9]})
    assert held.send(*presses) == [-9, 0, -9, 0]
    assert Controller({"note": 60, "param": "n.forget"}).send(*presses) == [1, 1, 2, 2]


def test_a_pedal_toggles_once_on_its_way_down():
    pedal = Controller({"cc": 64, "param": "n.mute", "mode": "toggle"})
    assert pedal.send(*cc(64, 30, 70, 100, 127, 80, 0, 127)) == [0, 1, 1, 1, 1, 1, 0]
    assert pedal.send(*cc(64, 127, 127)) == [1, 0]


def test_a_channel_filter_and_several_parameters():
    knob = Controller({"cc": 1, "channel": 16, "param": ["n.shape", "n.mute"]})
    assert knob.send(*cc(1, 127), *cc(1, 64, 127, channel=16)) == ["a", "b", "c"]
    assert knob.graph.get("n.mute") is True


def test_pickup_waits_for_the_knob_and_again_after_another_change():
    knob = Controller({"cc": 1, "param": "n.share", "pickup": True})
    knob.graph.set("n.share", 0.5)
    assert knob.send(*cc(1, 10, 40, 90, 0)) == [0.5, 0.5, 90 / 127, 0]
    knob.graph.set("n.share", 1)
    assert knob.send(*cc(1, 100, 127, 5)) == [1, 1, 5 / 127]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{cc: 128, param: a.mute}", "cc must be a whole number from 0 to 127"),
        ("{cc: 1, note: 2, param: a.mute}", "needs one of cc"),
        ("{cc: 1}", "needs `param: NODE.NAME`"),
        ("{cc: 1, parm: a.mute}", "did you mean 'param'?"),
        ("{cc: 1, param: a.gain}", "did you mean 'gain_db'?"),
        ("{cc: 1, param: b.lookahead_ms}", "fixed at the start"),
        ("{cc: 1, param: a.gain_db, range: [0, 99]}", "from -120 to 40"),
        ("{cc: 1, param: a.gain_db, range: 3}", "two finite values"),
        ("{cc: 1, param: a.gain_db, scale: log}", "above zero"),
        ("{note: 1, param: a.gain_db, mode: relative}", "needs a cc"),
        ("{note: 1, param: a.gain_db, pickup: true}", "pickup is for"),
    ],
)
def test_an_error_gives_the_file_the_line_and_the_cause(write_preset, entry, message):
    path = write_preset(
        f"nodes:\n  a: {{type: gain}}\n  b: {{type: limiter}}\nmidi:\n  - {entry}\n"
    )
    with pytest.raises(StreamsepError) as error:
        read_bindings(Graph(read_preset(path), 8000, 1))
    assert str(error.value).startswith(f"{path}:5: ")
    assert message in str(error.value)


def test_a_strip_that_more_inputs_would_bring_is_skipped():
    preset = {"nodes": {"m": {"type": "mix"}}, "midi": [{"cc": 1, "param": "m.gain3_db"}]}
    assert [len(read_bindings(Graph(read_preset(preset), 8000, n))) for n in (2, 3)] == [0, 1]


@pytest.mark.parametrize("name", builtin_presets())
def test_every_built_in_preset_has_a_map(name):
    preset = read_preset(name)
    with stand_ins_allowed():
        assert read_bindings(Graph(preset, 16000, preset.inputs[0]))


MODES = OPTIONS["mode"].choices
ENTRIES = st.builds(
    lambda kind, name, mode: {kind: 1, "param": f"n.{name}", "mode": mode},
    st.sampled_from(["cc", "cc14", "nrpn", "note", "bend"]),
    st.sampled_from(["share", "hz", "count", "shape", "mute"]),
    st.sampled_from(MODES),
).filter(lambda entry: "cc" in entry or "relative" not in entry["mode"])
LIKELY = st.tuples(
    st.sampled_from([0x80, 0x90, 0xB0, 0xE0]),
    st.sampled_from([1, 33, 6, 38, 96, 97, 98, 99]),
    st.sampled_from([0, 1, 63, 64, 127]),
)


@given(st.lists(ENTRIES, min_size=1, max_size=6), st.lists(LIKELY | st.binary(max_size=4)))
def test_any_bytes_leave_every_parameter_within_its_range(entries, messages):
    knobs = Controller(*entries)
    knobs.send(*messages)
    node = knobs.graph.nodes["n"]
    assert all(node.params[name].parse(value) == value for name, value in node.values.items())


def test_the_example_in_the_manual(write_preset):
    page = (Path(__file__).parents[2] / "docs/midi.md").read_text("utf-8")
    preset = read_preset(write_preset(page.split("```")[1].removeprefix("yaml")))
    assert len(read_bindings(Graph(preset, 16000, 2))) == 7
