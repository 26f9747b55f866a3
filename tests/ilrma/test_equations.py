"""The whole-file kernels against Algorithm 1."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal.windows import chebwin

from streamsep._native.dsp.memory import simd_path
from streamsep._native.ilrma.core import WholeFile
from streamsep.offline.ilrma import iterate
from tests.reference import ilrma as reference

BINS, PARTS = 16, 2


def start(mics, bases, frames, pairwise, seed):
    """A kernel after its first source update, and the same state in NumPy."""
    random = np.random.default_rng(seed)
    bursts = random.uniform(0.1, 1, (mics, frames, 1)) ** 2
    sources = bursts * random.standard_normal((mics, frames, 2 * BINS))
    x = np.fft.rfft(np.einsum("mn,ntf->mtf", np.eye(mics) + 0.4, sources))[..., :BINS]
    t, v = random.uniform(1, 2, (mics, bases, BINS)), random.uniform(1, 2, (mics, frames, bases))
    model = WholeFile(mics, frames, BINS, bases, 0, PARTS, pairwise)
    for mic in range(mics):
        model.set_spectra(mic, x[mic])
    model.set_model(t, v)
    for part in range(PARTS):
        model.update_part(part, spatial=False, source=True)
    model.update_activations()
    return model, x, *reference.update_source_model(abs(x) ** 2, t, v)


def spatial_step(w, x, t, v, pairwise):
    project = reference.project_pairs if pairwise else reference.project_rows
    return reference.project_back(project(w, reference.covariances(x, 1 / (v @ t))), t)


def identity(mics):
    return np.tile(np.eye(mics, dtype=complex), (BINS, 1, 1))


def assert_near(got, wanted, tolerance=2e-3):
    assert np.linalg.norm(got - wanted) < tolerance * np.linalg.norm(wanted)


@pytest.mark.parametrize("pairwise", [False, True])
@pytest.mark.parametrize(("mics", "bases"), [(2, 4), (2, 10), (3, 2), (4, 3), (5, 1), (8, 4)])
def test_an_iteration(mics, bases, pairwise):
    model, x, t, v = start(mics, bases, 83, pairwise, seed=1)
    assert_near(model.bases, t)
    assert_near(model.activations, v)
    iterate(model, PARTS)
    w, t = spatial_step(identity(mics), x, t, v, pairwise)
    # Rows that the first microphone hardly hears are deliberately not scaled down all the way.
    a = np.linalg.inv(w)
    heard = (abs(a[:, 0]) ** 2 > 2e-4 * (abs(a) ** 2).sum(1)).all(1)
    assert heard.mean() > 0.6
    assert_near(model.demixer[heard], w[heard])
    t, v = reference.update_source_model(abs(reference.demixed(w, x)) ** 2, t, v)
    assert_near(model.bases[..., heard], t[..., heard])
    assert_near(model.activations, v)


@pytest.mark.parametrize("source_db", [60, 150])
def test_a_consistent_or_multi_resolution_iteration(source_db):
    windows = chebwin(32, 60, sym=False), chebwin(32, source_db, sym=False)
    model, x, t, v = start(2, 3, 50, True, seed=2)
    model.set_windows(*windows, 8)
    iterate(model, PARTS, sources=2)
    w, t = spatial_step(identity(2), x, t, v, True)
    y = reference.reanalysed(reference.demixed(w, x), *windows, 8)[..., :BINS]
    t, v = reference.update_source_model(abs(y) ** 2, t, v)
    assert_near(model.bases, t)
    assert_near(model.activations, v)


@given(st.integers(2, 5), st.integers(1, 6), st.booleans(), st.integers(0, 1000))
def test_the_objective_never_rises(mics, bases, pairwise, seed):
    model, x, _, _ = start(mics, bases, 60, pairwise, seed)
    values = []
    for _ in range(6):
        values.append(reference.objective(model.demixer, x, model.bases, model.activations))
        iterate(model, PARTS)
    assert np.diff(values).max() < 1e-5 * x.size
    assert values[-1] < values[0] - 0.01 * x.size


@pytest.mark.slow
@pytest.mark.skipif(simd_path() == "portable", reason="this is the narrowest build")
@pytest.mark.parametrize("build", ["portable", "avx2"])
def test_the_narrower_builds_obey_the_same_equations(build):
    command = [sys.executable, "-m", "pytest", f"{__file__}::test_an_iteration"]
    narrower = os.environ | {"STREAMSEP_SIMD": build}
    done = subprocess.run(command, env=narrower, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
