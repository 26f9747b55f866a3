"""The presets, MIDI mappings and models of a release open whole."""

import shutil

import numpy as np
import pytest

import streamsep
from tests.instruments import gain, tunes
from tests.promises.calling import RATE, RELEASES, command, lessons, output_of, played, teaching
from tests.support import noise

APART_DB = 3  # a model that is misread or ignored gains nothing


def stored(pattern):
    paths = sorted(RELEASES.glob(f"*/{pattern}"))
    assert paths
    return [pytest.param(p.parents[1], p, id=f"{p.parents[1].name}-{p.stem}") for p in paths]


@pytest.mark.parametrize(("release", "preset"), stored("presets/*.yaml"))
def test_a_copy_of_a_built_in_preset_renders(release, promised, preset, tmp_path):
    """How well it separates is left open, since that may improve."""
    then = promised["presets"][preset.stem]
    inputs, flags = then["inputs"]["least"], teaching(lessons(release, preset.stem))
    sound = tunes(rate=RATE).sum(0)[:RATE, None] + noise(RATE, inputs, level=0.01)
    command("check", preset, "--rate", RATE, *flags)  # which also reads its MIDI mappings
    out = output_of(["render", preset], sound, tmp_path, *flags)
    assert out.shape == (RATE, then["outputs"][f"from {inputs}"])
    assert 0.05 < np.linalg.norm(out) / np.linalg.norm(sound) < 2


@pytest.mark.parametrize(("release", "heard"), stored("played/*.npy"))
def test_plain_nodes_and_midi_mappings_sound_as_they_did(release, heard, tmp_path):
    then = np.load(heard)
    np.testing.assert_allclose(played(heard.with_suffix(".yaml"), tmp_path), then, atol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["controls", "learned"])
def test_the_loss_of_any_one_mapping_would_be_heard(release, name, tmp_path):
    folder = shutil.copytree(release / "played", tmp_path / "played")
    preset, then = folder / f"{name}.yaml", np.load(folder / f"{name}.npy")
    lines = preset.read_text().splitlines()
    mappings = [line for line in lines if line.startswith("  - {")]
    assert mappings
    for mapping in mappings:
        preset.write_text("\n".join(line for line in lines if line != mapping))
        assert abs(played(preset, tmp_path) - then).max() > 1e-3, mapping


@pytest.mark.parametrize(
    ("preset", "method"),
    [("duet", "t-nmf"), ("duet-psdtf", "t-psdtf"), ("duet-timbre", "cepstral-nmf")],
)
def test_models_of_two_instruments_tell_them_apart(release, preset, method, tmp_path):
    sources, models = tunes(rate=RATE)[:, :RATE], lessons(release, preset)
    live = output_of(["render", preset], sources.sum(0), tmp_path, *teaching(models))
    whole = streamsep.separate(method, sources.sum(0), RATE, teach=models)
    assert min(gain(sources, live), gain(sources, whole)) > APART_DB


@pytest.mark.parametrize(("preset", "inputs"), [("denoise", 1), ("binaural-instrument", 2)])
def test_a_model_of_a_target_decides_what_is_kept(release, preset, inputs, tmp_path):
    sources = tunes(rate=RATE)
    mix = np.tile(sources.sum(0)[:, None], inputs)
    models = sorted(release.glob(f"models/{preset}.?.model"))
    outputs = [output_of(["render", preset], mix, tmp_path, "--teach", m) for m in models]
    kept = np.column_stack([output[:, 0] for output in outputs])
    assert gain(sources, kept) > gain(sources[::-1], kept) + APART_DB
