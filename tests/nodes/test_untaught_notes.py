"""A lesson carries over to notes, tunings, vibrato and dynamics that it did not contain."""

import numpy as np
import pytest

import streamsep
from streamsep.cli.train import train
from streamsep.offline import METHODS
from tests.instruments import gain, melody, untaught_tunes, write_scales
from tests.support import RATE, aligned, noise, si_sdr

SOURCES = untaught_tunes()
MIX = SOURCES.sum(0)[:, None]
CLEARLY_DB = 10


@pytest.fixture(scope="module")
def taught(tmp_path_factory):
    scales = write_scales(tmp_path_factory.mktemp("scales"))[:2]
    models = {}
    for preset in ("duet", "binaural-instrument"):
        models[preset] = [scale.with_suffix(f".{preset}.model") for scale in scales]
        for scale, model in zip(scales, models[preset], strict=True):
            train(preset, [scale], model)
    return models


def output(name, models, mix, **values):
    if name in METHODS:
        return streamsep.separate(name, mix, RATE, teach=models, settings=values)
    named = {f"split.{key}": value for key, value in values.items()}
    return aligned(streamsep.load(name, RATE, teach=models, settings=named), mix)


@pytest.mark.parametrize("name", ["duet", "duet-psdtf", "duet-timbre", "t-nmf", "cepstral-nmf"])
def test_two_taught_instruments_are_told_apart(taught, name):
    assert gain(SOURCES, output(name, taught["duet"], MIX)) > CLEARLY_DB


def test_one_taught_instrument_is_told_from_the_rest(taught):
    assert gain(SOURCES, output("duet", taught["duet"][:1], MIX)) > CLEARLY_DB


@pytest.mark.parametrize("name", ["binaural-instrument", "mmse-stsa"])
def test_a_soloist_is_kept_and_the_other_player_removed(taught, name):
    kept = output(name, taught["binaural-instrument"][:1], MIX * [1, 0.5])
    assert si_sdr(SOURCES[0], kept[:, 1]) > CLEARLY_DB


@pytest.mark.parametrize("name", ["binaural-instrument", "mmse-stsa"])
def test_the_free_bases_do_not_take_a_long_note(taught, name):
    held = melody(0, [5.5], 6, vibrato_cents=15, brightness=0.4)
    mix = held[:, None] + noise(len(held), 2, level=0.02)
    kept = output(name, taught["binaural-instrument"][:1], mix)[-RATE:, 0]
    assert si_sdr(held[-RATE:], kept) > 15
    assert kept.std() == pytest.approx(held.std(), rel=0.1)


def test_no_monophony_is_better_for_chords(taught):
    chord = sum(melody(1, [step], 2) for step in (0, 5, 14)) / 3**0.5
    sources = np.array([melody(0, [7], 2), chord])
    held, loose = (
        gain(sources, output("duet", taught["duet"], sources.sum(0)[:, None], monophony=value))
        for value in (4, 0)
    )
    assert loose > max(held + 1, CLEARLY_DB)
