"""A program written for a release still finds the names that it uses, and may pass the same."""

import copy
import json
from functools import reduce

import numpy as np
import pytest
import soundfile

from tests.instruments import tunes
from tests.promises import addresses
from tests.promises.calling import RATE, RELEASES, command, lessons, teaching
from tests.promises.surface import PARTS, broken

ADDRESSES = [
    pytest.param(path.parent, preset, values, id=f"{path.parent.name}-{preset}")
    for path in sorted(RELEASES.glob("*/addresses.json"))
    for preset, values in json.loads(path.read_text()).items()
]
GONE = object()


@pytest.mark.parametrize("part", PARTS)
def test_the_surface(promised, part):
    assert broken(promised.get(part, {}), PARTS[part](), part) == []


@pytest.mark.parametrize(("release", "preset", "values"), ADDRESSES)
def test_the_parameters_of_a_built_in_preset(release, promised, preset, values):
    inputs = promised["presets"][preset]["inputs"]
    assert addresses.refused(preset, inputs, lessons(release, preset), values) == []


@pytest.mark.parametrize("words", [("render", "duet"), ("separate", "t-nmf")], ids=" ".join)
def test_a_script_finds_the_files_that_it_asked_for(release, tmp_path, words):
    mix = tunes(rate=RATE).sum(0)[:RATE]
    soundfile.write(tmp_path / "in.flac", mix, RATE)
    setting = "split.iterations=3" if words[0] == "render" else "iterations=1"
    flags = ["--stems", "--bits", 16, "--set", setting, *teaching(lessons(release, "duet"))]
    command(*words, tmp_path / "in.flac", tmp_path / "out.wav", *flags)
    stems = [soundfile.info(tmp_path / f"out-{k}.wav") for k in (1, 2)]
    assert {(s.samplerate, s.frames, s.subtype) for s in stems} == {(RATE, len(mix), "PCM_16")}
    assert np.allclose(sum(soundfile.read(s.name)[0] for s in stems), mix, atol=0.01)


def changed(record, path, value):
    *parents, key = path.split(" / ")
    record = copy.deepcopy(record)
    parent = reduce(dict.get, parents, record)
    parent[key] = value(parent[key]) if callable(value) else value
    if value is GONE:
        del parent[key]
    return record


@pytest.mark.parametrize(
    ("path", "keeping", "breaking"),
    [
        ("python / streamsep.load / in order", ["preset", "rate", "new"], ["rate", "preset"]),
        ("python / streamsep.load / required", [], ["preset", "rate"]),
        ("python / streamsep.Processor / members / latency", {"new": 1}, GONE),
        ("commands / render / arguments / least", 2, 4),
        ("commands / run / flags / --osc", lambda flag: flag | {"repeats": True}, GONE),
        ("reports / check", lambda keys: keys | {"new": "text"}, {"latency_ms": "number"}),
        ("node types / gain / parameters / gain_db / most", 60, 30),
        ("node types / biquad / parameters / shape / choices", lambda c: ["new", *c], ["peak"]),
        ("node types / ilrma / parameters / mask / live", True, GONE),
        ("presets / headset / meters", lambda meters: [*meters, "new.meter"], ["clean.rho"]),
        ("presets / headset / midi / cc 10", lambda c: c | {"a.b": "up"}, {"split.mask": "up"}),
    ],
)
def test_the_comparison_allows_more_and_notices_less(promised, path, keeping, breaking):
    assert broken(promised, changed(promised, path, keeping)) == []
    faults = broken(promised, changed(promised, path, breaking))
    assert faults
    assert all(path in fault for fault in faults)


def test_a_lost_address_or_value_is_noticed():
    values = {
        "live": {"split.mask": [1, 99], "split.bases": [4]},
        "fixed": {"split.bases": [4], "split.lost": [0]},
    }
    errors = addresses.refused("two-talkers", {"most": 2}, [], values)
    named = [error.partition(":")[0] for error in errors]
    assert named == ["split.mask=99", "split.bases=4", "split.lost=0"]
