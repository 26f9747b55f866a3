"""The learner's steps that only the live form has."""

import itertools

import numpy as np
import pytest

from streamsep._native.ilrma.tracking import Trust
from streamsep.nodes._ilrma_tuning import Tuning, overridden, tuning
from tests.ilrma.scenes import BIN_HZ, BINS, DELAYS, scene
from tests.reference import ilrma as reference


def settled(handles, x, w, iterations=2, sources=None):
    room = handles.Room(x, w, BIN_HZ, sources)
    for _ in range(iterations):
        room.iterate()
    return room


def rows_of_sources(found, w):
    """Bins by sources: the row of `found` that lets most of each of w's sources through."""
    return abs(found @ np.linalg.inv(w)).argmax(1)


@pytest.mark.parametrize("mics", [2, 3])
def test_the_estimate(handles, mics):
    x, w = scene(mics)
    room = settled(handles, x, w)
    before = room.demixer
    room.iterate()
    after = room.demixer
    # The masks and the power are those of the rows that the iteration began with.
    np.testing.assert_allclose(room.covariances, reference.masked_covariances(before, x), atol=1e-4)
    power = (abs(reference.demixed(before, x)) ** 2).mean(1).sum(0)
    np.testing.assert_allclose(room.power, power, rtol=1e-3)
    responses = np.einsum("fin,fnm->nifm", np.linalg.inv(after), after)
    responses[:, :, : round(Tuning.infrasound_hz / BIN_HZ)] = 0
    np.testing.assert_allclose(room.responses, responses, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize(
    "wrong", [slice(5, None, 7), slice(0, 48), slice(80, 144), slice(176, None)], ids=str
)
@pytest.mark.parametrize("mics", [2, 3])
def test_realignment_mends_bins_and_runs_of_bands(handles, mics, wrong):
    x, w = scene(mics)
    spoiled = w.copy()
    spoiled[wrong, :2] = w[wrong, 1::-1]
    assert (rows_of_sources(settled(handles, x, spoiled, 4).demixer, w) == range(mics)).all()


@pytest.mark.parametrize("mics", [2, 3])
def test_the_directions(handles, mics):
    x, w = scene(mics)
    expected, affinity = handles.Room(x, w, BIN_HZ).directions()
    delays = -np.angle(expected[1, 1:]) / (2 * np.pi * 8 * BIN_HZ) * 16000
    np.testing.assert_allclose(delays, np.outer(range(1, mics), DELAYS[:mics]), atol=0.7)
    wanted = reference.direction_affinity(w, x, expected.repeat(8, 0))
    np.testing.assert_allclose(affinity, wanted.reshape(-1, 8, mics, mics).mean(1), atol=1e-3)


@pytest.mark.parametrize("delays", [DELAYS, (9, -14)], ids=["compact", "phases wrap"])
def test_directions_order_bins_whose_envelopes_mislead(handles, delays):
    """In the lowest quarter, each source has the other's envelope."""
    x, w = scene(2, delays=delays, frames=12)
    sources = reference.demixed(w, x)
    sources[..., :64] = sources[::-1, :, :64].copy()
    x = reference.demixed(np.linalg.inv(w), sources)
    for directions in (True, False):
        with overridden(align_directions=directions):
            rows = rows_of_sources(settled(handles, x, w, 6).demixer, w)[16:48]
        assert ((rows == [0, 1]).mean() > 0.8) == directions


@pytest.mark.parametrize("ppm", [0, 30, -200])
def test_link_and_drift(handles, ppm):
    x, hop_s = scene(2, frames=48)[0], 0.072
    x[1] *= np.exp(
        -2j * np.pi * np.outer(np.arange(48) * hop_s * ppm / 1e6, np.arange(BINS) * BIN_HZ)
    )
    link, drift = handles.judge(Trust(2, BINS // 8, 8 * BIN_HZ, 4, 4 * hop_s, tuning()), x)
    assert link == pytest.approx(reference.link(x, 4, 8 * BIN_HZ), abs=1e-4)
    assert drift == pytest.approx(ppm, abs=10)


def test_the_anchor_follows_the_source_that_stayed(handles):
    room = settled(handles, *scene(2))
    room.save_anchor()
    assert not room.order_by_anchor()
    # The second source has moved past the first, and taken its row.
    _, moved = scene(2, delays=(DELAYS[0], 2.5))
    room.set_demixer(moved[:, ::-1])
    assert room.order_by_anchor()
    np.testing.assert_allclose(room.demixer, moved, atol=1e-3)


def test_a_loud_spare_row_takes_an_output_and_the_anchor_does_not_undo_that(handles):
    x, w = scene(3)
    x = reference.demixed(np.linalg.inv(w) * [1, 0.3, 1] @ w, x)
    room = settled(handles, x, w, sources=2)
    room.save_anchor()
    assert room.order_by_level()
    assert not room.order_by_anchor()
    assert not room.order_by_level()
    assert np.median(rows_of_sources(room.demixer, w), 0).tolist() == [0, 2, 1]


def test_the_leak_detector_tells_a_move_from_chance(handles):
    x, w = scene(2)
    leakage = {}
    for name, delays in [("still", DELAYS), ("moved", (DELAYS[0], -0.5))]:
        room = settled(handles, x, w)
        jobs = (scene(2, seed, delays, frames=4)[0] for seed in itertools.count(1))
        leakage[name] = [room.leakage(reference.demixed(w, next(jobs))) for _ in range(12)]
    assert max(leakage["still"]) < 0.01
    assert leakage["moved"][-1] > 0.04


def test_the_survey(handles):
    x, w = scene(2)
    room, spacing = settled(handles, x, w), 0.1
    covariances = room.covariances[:, :128]
    for source in (0, 1):
        found, row = room.survey(source, spacing), room.demixer[:128, source]
        angle = -np.degrees(np.arcsin(DELAYS[source] / 16000 * 343 / spacing))
        assert found["degrees"] == pytest.approx(angle, abs=4)
        assert found["clarity"] > 0.95
        after = np.einsum("fi,nfij,fj->n", row, covariances, row.conj()).real
        lift = after / covariances[:, :, 0, 0].real.sum(1)
        wanted = 10 * np.log10(lift[source] / lift[1 - source])
        assert found["separation_db"] == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize("kept", [7, 8, 119])
def test_dropped_frames_count_for_nothing(handles, kept):
    """A vector may hold two frames, and so reach one beyond the last."""
    x, w = scene(2)
    room = handles.Room(x, w, BIN_HZ)
    room.shrink(kept, 0)
    room.iterate()
    x = x[:, -kept:]
    plain = np.einsum("itf,jtf->fij", x, x.conj()) / kept
    np.testing.assert_allclose(room.covariances.sum(0), plain, rtol=1e-3, atol=1e-5)
    power = (abs(reference.demixed(w, x)) ** 2).mean(1).sum(0)
    np.testing.assert_allclose(room.power, power, rtol=1e-3)
