import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamsep.learn.harmonics import SEMITONE, Grid, Notes, combs, hertz_of
from streamsep.learn.instruments import analysis_window, assemble, trainer
from streamsep.learn.lesson import synthetic_lesson
from streamsep.learn.model import Model
from streamsep.learn.pitches import Pitches
from tests.instruments import PARTIALS, note

GRID = Grid(16000 / 2048, 1025, 128)


def spectrum(partials, pitch):
    sound = note(partials, hertz_of(np.float64(pitch)), 0.3, 16000)[1000:3048]
    return abs(np.fft.rfft(sound * analysis_window(2048))).astype(np.float32)


def model_of(*bases):
    return Model("nmf", {"bin_hz": GRID.bin_hz, "window_ms": 128}, {"bases": np.array(bases)})


@settings(max_examples=20)
@given(st.sampled_from(PARTIALS), st.floats(-26 * SEMITONE, 6 * SEMITONE))
def test_a_note_gives_its_pitch_and_its_partials(partials, pitch):
    notes = Notes.of(spectrum(partials, pitch)[None], GRID)
    assert notes.clear.all()
    assert notes.pitches[0] == pytest.approx(pitch, abs=0.5)
    wanted = partials / np.linalg.norm(partials)
    np.testing.assert_allclose(notes.partials[0][: len(wanted)], wanted, atol=0.02)


def test_noise_a_cluster_and_silence_are_not_notes():
    hiss = np.random.default_rng(0).rayleigh(size=GRID.bins)
    cluster = sum(spectrum(PARTIALS[1], pitch) for pitch in (-20, -16, 4))
    assert not Notes.of(np.float32([hiss, cluster, 0 * hiss]), GRID).clear.any()


@pytest.mark.parametrize("pitch", [-61, -30, 0])
def test_a_comb_looks_like_the_note(pitch):
    made = combs(np.array([pitch]), np.array([[*PARTIALS[1], 0]]), GRID, 0)[0]
    heard = spectrum(PARTIALS[1], pitch)
    assert made @ heard > 0.99 * np.linalg.norm(made) * np.linalg.norm(heard)


def test_an_untaught_note_keeps_weak_even_partials_and_follows_a_formant():
    def partials_at(pitch, taught):
        notes = Notes.of(np.array([spectrum(taught, p) for p in (-48, -46)]), GRID)
        return notes.partials_at(np.array([pitch]), 8000)[0]

    hollow = partials_at(-35, PARTIALS[0])
    assert hollow[1] < hollow[[0, 2]].min() / 2
    low, high = (partials_at(pitch, [0.1, 0.3, 0.7, 1, 0.5, 0.2, 0.1]) for pitch in (-48, -20))
    assert low.argmax() == 3 > high.argmax()


def test_only_an_instrument_with_notes_gets_more_and_is_followed():
    drum, pitches = model_of(*np.random.default_rng(0).rayleigh(size=(4, GRID.bins))), Pitches(GRID)
    assert len(pitches.add_taught(drum, drum.arrays["bases"])) == 4
    assert pitches.follower(0.032, 4) is None
    oboe = model_of(spectrum(PARTIALS[1], -8), spectrum(PARTIALS[1], 0))
    bases = pitches.add_taught(oboe, oboe.arrays["bases"])
    assert len(bases) == pytest.approx(2 + 8 + 24 * SEMITONE, abs=2)
    heard = np.tile(spectrum(PARTIALS[1], 22), (12, 1))
    supports = pitches.supports(heard, 0.032, 4 + len(bases))[6]
    assert supports[:4].min() == 1
    assert supports[4:6].max() < 0.5
    assert supports[6 + (bases[2:] @ heard[0]).argmax()] == 1


def test_the_stand_in_has_notes_so_that_bench_counts_the_follower():
    model = trainer({"window_ms": 128, "bases": 48}).train(synthetic_lesson(0), lambda share: None)
    assert assemble([model], 16000, 2048, 0).pitches.followed


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("grid", [(1e-9, 9, 128), (1e20, 9, 128), (8, 9, 1e29), (8, 1, 1e-40)])
def test_a_model_on_an_absurd_grid_has_no_notes(grid):
    assert not Notes.of(np.ones((2, grid[1]), np.float32), Grid(*grid)).clear.any()
