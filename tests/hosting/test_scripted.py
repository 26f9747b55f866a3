"""Nodes written in NumPy."""

import os
import signal
import threading
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamsep
from streamsep import StreamsepError
from streamsep.plugin import Param, on_samples, on_spectra
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.support import aligned, in_blocks, noise

RATE, BLOCK, FADE = 8000, 160, 24
GAIN = Param("gain", 0.5, "Level.", range=(-2, 2))


@on_samples(GAIN)
def scale(samples, gain):
    return gain * samples


@on_spectra(GAIN)
def scale_bins(spectrum, gain):
    return gain * spectrum


def loaded(kind, rate=RATE, **settings):
    return streamsep.load({"nodes": {"a": {"type": kind, **settings}}}, rate)


@given(
    st.sampled_from([scale, scale_bins]),
    st.sampled_from([8000, 44100, 96000]),
    st.floats(1, 30),
    st.lists(st.integers(1, 900), min_size=1, max_size=4),
)
def test_the_delay_is_as_declared_in_any_blocks(kind, rate, block_ms, sizes):
    processor, x = loaded(kind, rate, block_ms=block_ms), noise(9000, 2)
    late = np.pad(x, [(processor.latency, 0), (0, 0)])[: len(x)]
    np.testing.assert_allclose(in_blocks(processor, x, sizes), late / 2, atol=1e-6)


def test_a_parallel_branch_is_delayed_to_match():
    nodes = {
        "a": {"type": scale, "gain": -1},
        "sum": {"type": "mix", "from": ["a", "input"], "outputs": 1},
    }
    assert not streamsep.load({"nodes": nodes}).process(noise(9000)).any()


def test_spectra_are_in_full_scale_from_zero_to_half_the_rate():
    @on_spectra(outputs=1)
    def lowpass(spectrum, rate):
        peaks.append(abs(spectrum).max())
        return spectrum[:, 0] * (np.linspace(0, rate / 2, len(spectrum)) < 1500)

    peaks = []
    low, high = np.sin(2 * np.pi * np.outer([500, 3000], np.arange(4000)) / RATE)
    y = aligned(loaded(lowpass), np.column_stack([low + high, low]))
    np.testing.assert_allclose(y[200:-200, 0], low[200:-200], atol=0.01)
    assert np.median(peaks) == pytest.approx(1, abs=0.02)


def test_a_class_keeps_state_and_declares_its_own_latency():
    @on_samples(Param("sign", "plus", "", "choice", choices=("plus", "minus")), latency_frames=3)
    class Late:
        def __init__(self, setup):
            self.kept = np.zeros((3, setup.channels))

        def __call__(self, samples, sign):
            joined = np.concatenate([self.kept, samples])
            self.kept = joined[-3:]
            return joined[:-3] * {"plus": 1, "minus": -1}[sign]

    np.testing.assert_array_equal(aligned(loaded(Late, sign="minus"), noise(999)), -noise(999))


@pytest.mark.parametrize("kind", [scale, scale_bins])
def test_a_change_does_not_click(kind):
    processor, ones = loaded(kind), np.ones(2000)
    before = processor.process(ones)[1000:]
    processor.set("a.gain", -1)
    y = np.concatenate([before, processor.process(ones)])[:, 0]
    assert y[-1] == pytest.approx(-1, abs=1e-5)
    assert abs(np.diff(y)).max() < 0.04


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda x: 1 / 0, "test_scripted.py:.*ZeroDivisionError"),
        (lambda x: x[1:], r"the shape \(159, 1\), not \(160, 1\)"),
        (lambda x: x * np.nan, "not finite"),
        (lambda x: None, r"the shape \(\)"),
    ],
)
def test_a_failure_is_bypassed_with_crossfades_and_reported_once(fault, cause):
    calls = iter(range(1000))

    @on_samples()
    def fickle(samples):
        return fault(samples) if 5 <= next(calls) < 8 else -samples

    with pytest.warns(match=f"'fickle' failed.*{cause}") as caught:
        y = aligned(loaded(fickle), np.ones((4000, 1)))[:, 0]
    assert len(caught) == 1
    assert set(y[: 5 * BLOCK - FADE]) == set(y[-1000:]) == {-1}
    assert set(y[5 * BLOCK : 8 * BLOCK]) == {1}
    assert abs(np.diff(y)).max() <= 2.001 / FADE


def test_live_it_runs_on_another_thread_and_is_bypassed_while_late():
    threads, free = set(), threading.Event()

    @on_samples()
    def slow(samples):
        threads.add(threading.current_thread())
        free.wait(60)
        return -samples

    def play(blocks):
        for _ in range(blocks):
            while free.is_set() and learner.working:
                time.sleep(0.001)
            heard.append(engine.process(np.ones((BLOCK, 1), np.float32)))
        while free.is_set() and learner.working:
            time.sleep(0.001)
        return heard[-1][-1, 0]

    graph = Graph(read_preset({"nodes": {"a": {"type": slow}}}), RATE, 1)
    engine, (learner,), heard = graph.new_engine(), graph.learners, []
    learner.start()
    try:
        free.set()
        assert (play(5), learner.late) == (-1, 0)
        free.clear()
        assert (play(5), learner.late) == (1, 4)
        assert graph.nodes["a"].slot.node.meters()["bypassed"] == 1
        free.set()
        assert (play(12), learner.late) == (-1, 4)
    finally:
        free.set()
        learner.stop()
    assert threading.current_thread() not in threads
    assert abs(np.diff(np.concatenate(heard)[graph.latency :, 0])).max() <= 2.001 / FADE


def test_ctrl_c_inside_a_job_reaches_the_caller():
    @on_samples()
    def interrupted(samples):
        calls.append(None)
        os.kill(os.getpid(), signal.SIGINT)
        return samples

    calls = []
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            loaded(interrupted).process(noise(9000))
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(calls) == 1


def test_code_that_does_not_take_its_parameters_is_refused_at_once():
    with pytest.raises(StreamsepError, match=r"failed to start.*'gain'"):
        loaded(on_samples(GAIN)(lambda samples: samples))
