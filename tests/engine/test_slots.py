"""The learner's clock, and the guards against numbers that are not finite."""

import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.plugin import NodeType
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.support import in_blocks, noise


def running(nodes, **keys):
    graph = Graph(read_preset({"nodes": nodes, **keys}), 8000, 1)
    return graph, graph.new_engine()


def stamping(probes, period, delay, **keys):
    kind = NodeType("stamp", "", [], lambda setup: probes.Stamp(setup, period, delay))
    graph, engine = running({"a": {"type": kind}, "after": {"type": "biquad"}}, **keys)
    return graph.nodes["a"].slot, engine


def silence(frames):
    return np.zeros((frames, 1), np.float32)


def wait_for(learner):
    while learner.working:
        time.sleep(0.0005)


@given(st.integers(1, 600), st.floats(0, 1), st.lists(st.integers(1, 700), min_size=1, max_size=4))
def test_a_job_takes_effect_exactly_its_delay_later(probes, period, share, sizes):
    delay = max(1, round(share * period))
    _, engine = stamping(probes, period, delay)
    expected = np.maximum(0, np.arange(2000) - delay) // period * period
    np.testing.assert_array_equal(in_blocks(engine, silence(2000), sizes)[:, 0], expected)


def test_punctual_jobs_on_a_thread_give_the_rendered_output(probes):
    slot, engine = stamping(probes, 100, 64)
    slot.learner.start()
    heard = []
    for _ in range(40):
        heard.append(engine.process(silence(50)))
        wait_for(slot.learner)
    slot.learner.stop()
    rendered = stamping(probes, 100, 64)[1].process(silence(2000))
    np.testing.assert_array_equal(np.concatenate(heard), rendered)
    assert slot.learner.late == 0


def test_a_stalled_learner_keeps_the_old_result_and_the_clock(probes):
    slot, engine = stamping(probes, 100, 40)
    engine.process(silence(250))
    slot.learner.stall()
    assert set(engine.process(silence(500))[:, 0]) == {200}
    assert slot.learner.late == slot.node.misses == 5
    slot.learner.start()
    wait_for(slot.learner)
    slot.learner.stop()
    y = in_blocks(engine, silence(100), [10])[:, 0]
    assert list(y) == [200] * 10 + [300] * 80 + [800] * 10


def test_the_delay_must_fit_in_the_period(probes):
    with pytest.raises(Exception, match="from 1 frame to its period"):
        stamping(probes, 100, 101)


@pytest.mark.parametrize(("at", "stale"), [(210, "a job under way"), (260, "no job")])
def test_a_node_that_yields_nan_is_silenced_and_reset(probes, at, stale):
    slot, engine = stamping(probes, 100, 40, outputs=["after", "input"])
    x = np.ones((400, 1), np.float32)
    x[at] = 1000
    y = in_blocks(engine, x, [10])
    assert (slot.faults, slot.node.resets) == (1, 1)
    assert y[at - 1, 0] > 0
    assert not y[at:340, 0].any(), f"with {stale}"
    assert set(y[340:, 0]) == {300}
    np.testing.assert_array_equal(y[:, 1:], x)


def test_an_overflow_inside_a_graph_passes():
    nodes = {f"n{k}": {"type": "gain", "gain_db": 40} for k in range(20)}
    graph, engine = running(nodes | {"top": {"type": "limiter"}})
    assert not engine.process(np.ones((600, 1), np.float32)).any()
    assert graph.nodes["n19"].slot.faults == 3
    assert 0.5 < abs(engine.process(noise(600, level=1e-30))).max() < 1


def test_damaged_input_samples_count_as_zero():
    x = noise(600)
    x[[3, 200, 400, 599], 0] = [np.nan, np.inf, -np.inf, 1e30]
    _, engine = running({"a": {"type": "biquad", "shape": "lowpass"}})
    _, clean = running({"a": {"type": "biquad", "shape": "lowpass"}})
    np.testing.assert_array_equal(engine.process(x), clean.process(np.where(abs(x) < 9, x, 0)))
    assert engine.bad_samples == 4


def test_denormals_are_flushed_inside_the_engine_only():
    _, engine = running({"a": {"type": "gain", "gain_db": -120}})
    assert not engine.process(np.full((1, 1), 1e-35, np.float32)).any()
    assert np.float32(1e-35) * np.float32(1e-6) > 0
