"""However a preset was saved or typed, it means the same."""

import unicodedata
import warnings
from pathlib import Path

import numpy as np
import pytest

import streamsep
from streamsep.nodes.table import Param
from streamsep.preset.description import read_preset
from tests.support import noise

CLEAN = """\
# Café, 20 °C
version: 1
nodes:
  low:
    type: biquad
    shape: lowpass
    frequency_hz: 1000
  out: {type: gain, gain_db: -0.001, invert: true}
outputs: [out]
"""

ENCODED = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "two marks": ("\ufeff" + CLEAN).encode("utf-8-sig"),
    **{
        f"{form}{' with a mark' * len(mark)}": (mark + CLEAN).encode(form)
        for form in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        for mark in ("", "\ufeff")
    },
    **{page: CLEAN.encode(page) for page in ("cp1252", "cp850", "mac-roman")},
    "shift-jis": ("# 音声、表\n" + CLEAN.partition("\n")[2]).encode("shift-jis"),
}
RETYPED = {
    "CRLF": ("\n", "\r\n"),
    "CR": ("\n", "\r"),
    "trailing blanks": ("\n", " \t\n"),
    "a blank line with a tab": ("nodes:\n", "nodes:\n\t\n"),
    "no-break spaces": (" ", "\xa0"),
    "Ctrl-Z": ("[out]\n", "[out]\n\x1a"),
    "document marks": ("version: 1\n", "---\nversion: 1.0\n"),
    "a last document mark": ("[out]\n", "[out]\n---\n"),
    "exponent": ("-0.001", "-1e-3"),
    "quoted number": ("1000", '"1000"'),
    "grouped digits": ("1000", "1_000"),
    "leading zero": ("1000", "01000"),
    "minus sign": ("-0.001", "\N{MINUS SIGN}.001"),
    "tagged number": ("1000", "!!float 1000"),
    "yes": ("true", "Yes"),
    "capitals": ("lowpass", "LowPass"),
    "a single output": ("[out]", "out"),
    "an empty section": ("[out]\n", "[out]\nmidi:\n  # - {cc: 7}\n"),
    "a merge key": ("type: gain,", "<<: {type: gain, invert: false},"),
}


def sound_of(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return streamsep.load(path).process(noise(500))


@pytest.mark.parametrize("form", [*ENCODED, *RETYPED])
def test_it_sounds_like_the_clean_file(tmp_path, form):
    clean, other = tmp_path / "clean.yaml", tmp_path / "mon réglage (2).YML"
    clean.write_bytes(CLEAN.encode())
    other.write_bytes(ENCODED.get(form) or CLEAN.replace(*RETYPED[form]).encode())
    assert other.read_bytes() != clean.read_bytes()
    np.testing.assert_array_equal(sound_of(other), sound_of(clean))


@pytest.mark.parametrize("name", ["no", "on", "off", "y", "true", "null", "flûte", "左"])
def test_a_name_is_only_a_name(tmp_path, name):
    path = tmp_path / "preset.yaml"
    text = f"nodes:\n  {name}: {{type: gain}}\n  b: {{type: gain, mute: on}}\noutputs: {name}"
    path.write_bytes(text.encode())
    processor = streamsep.load(path)
    processor.set(f"{name}.invert", True)
    np.testing.assert_array_equal(processor.process(noise(9)), -noise(9))


def test_a_guessed_code_page_is_named_where_it_matters(tmp_path):
    path = tmp_path / "preset.yaml"
    path.write_bytes("version: 1\ndescription: Flûte à bec".encode("cp1252"))
    with pytest.warns(match=":2: not UTF-8, so read as cp1252"):
        assert read_preset(path).description == "Flûte à bec"


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
def test_a_stray_byte_spoils_no_other_line(tmp_path):
    path = tmp_path / "preset.yaml"
    path.write_bytes("# 20 °C\n".encode("cp1252") + "description: Flûte".encode())
    assert read_preset(path).description == "Flûte"


def test_an_anchor_shares_settings(write_preset):
    path = write_preset("nodes:\n  a: &half {type: gain, gain_db: -20}\n  b: *half")
    np.testing.assert_allclose(sound_of(path), noise(500) / 100, rtol=1e-5)


@pytest.mark.parametrize(
    "spelled",
    ["mes sons/flûte.yaml", "mes sons\\flûte.yaml", "mes sons/flu\u0302te.yaml", "~/flûte.yaml"],
)
@pytest.mark.parametrize("on_disk", ["NFC", "NFD"])
def test_a_path_is_relative_to_its_preset(tmp_path, monkeypatch, spelled, on_disk):
    (tmp_path / "mes sons").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "mes sons"))
    inner = tmp_path / "mes sons" / unicodedata.normalize(on_disk, "flûte.yaml")
    inner.write_text("nodes: {a: {type: gain, invert: true}}")
    outer = tmp_path / "outer.yaml"
    outer.write_bytes(f"nodes:\n  b:\n    type: include\n    preset: {spelled}".encode())
    assert Path.cwd() != tmp_path
    np.testing.assert_array_equal(sound_of(outer), -noise(500))


def test_limits_let_a_value_pass_the_range_of_its_knob():
    nu = Param("nu", 2.0, "", range=(1, 100), limits=(1, np.inf))
    assert [nu.parse(text) for text in ("500", "inf", ".Inf")] == [500, np.inf, np.inf]
    with pytest.raises(streamsep.StreamsepError, match="from 1 to inf"):
        nu.parse("nan")
