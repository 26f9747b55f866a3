"""Wiring, latency and block sizes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamsep
from streamsep.learn.teach import stand_ins_allowed
from streamsep.preset.library import builtin_presets
from tests.reference.everyday import delayed
from tests.support import in_blocks, noise

RATE = 8000
SIZES = st.lists(st.integers(1, 700), min_size=1, max_size=5)


@st.composite
def graphs(draw):
    """Random wiring of mixers and idle limiters, with the gains and the lag that it should have."""
    channels = draw(st.integers(1, 3))
    gains, lags, nodes = {"input": np.eye(channels)}, {"input": 0}, {}

    def some_wires():
        names = draw(st.lists(st.sampled_from(list(gains)), min_size=1, max_size=3))
        wires, rows = [], []
        for name in names:
            channel = draw(st.integers(len(gains[name]) > 4, len(gains[name])))
            wires.append(f"{name}.{channel}" if channel else name)
            rows.append(gains[name][channel - 1 : channel] if channel else gains[name])
        return wires, np.vstack(rows), max(lags[name] for name in names)

    for number in range(draw(st.integers(0, 8))):
        name, (wires, rows, lag) = f"n{number}", some_wires()
        if draw(st.booleans()):
            matrix = noise(draw(st.integers(1, 3)), len(rows), number, level=0.4)
            nodes[name], rows = {"type": "mix", "matrix": matrix}, matrix @ rows
        else:
            frames = draw(st.integers(0, 160))
            nodes[name] = {"type": "limiter", "lookahead_ms": frames / 8}
            nodes[name]["bypass"], lag = draw(st.booleans()), lag + frames
        nodes[name]["from"], gains[name], lags[name] = wires, rows, lag
    outputs, rows, lag = some_wires()
    shuffled = dict(draw(st.permutations(list(nodes.items()))))
    return {"inputs": channels, "nodes": shuffled, "outputs": outputs}, rows, lag


@given(graphs(), SIZES)
def test_any_graph_lines_its_branches_up(graph, sizes):
    preset, gains, lag = graph
    processor, x = streamsep.load(preset, RATE), noise(2000, preset["inputs"], level=0.001)
    assert processor.latency == lag
    np.testing.assert_allclose(in_blocks(processor, x, sizes), delayed(x @ gains.T, lag), atol=1e-8)


@given(SIZES)
def test_changes_sound_the_same_in_any_blocks(sizes):
    kinds = ("biquad", "delay", "gain", "mix", "limiter")
    changes = {"biquad.gain_db": 20, "delay.delay_ms": 3, "gain.bypass": 1, "mix.pan1": 0.3}
    heard = []
    for cuts in (sizes, [2000]):
        processor = streamsep.load({"nodes": {kind: {"type": kind} for kind in kinds}}, channels=2)
        processor.set("gain.invert", True)
        first = in_blocks(processor, noise(999, 2, level=1), cuts)
        for address, value in changes.items():
            processor.set(address, value)
        heard.append(np.vstack([first, in_blocks(processor, noise(999, 2, level=1), cuts)]))
    np.testing.assert_array_equal(*heard)


@pytest.mark.parametrize("name", builtin_presets())
def test_a_built_in_preset_sounds_the_same_in_any_blocks(name):
    with stand_ins_allowed():
        whole, cut = streamsep.load(name, RATE), streamsep.load(name, RATE)
    x = noise(3 * RATE, whole.inputs)
    y = whole.process(x)
    assert y.any()
    np.testing.assert_array_equal(in_blocks(cut, x, [1, 7, 300, 64, 1025]), y)
