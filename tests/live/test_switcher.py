"""Changes of graph, solo and bypass, sample by sample."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.live.monitor import fitted
from streamsep.live.switcher import GraphSwitcher, StreamFormat
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.support import noise

RATE = 8000
NODES = {
    "quiet": {"type": "gain", "gain_db": -6},
    "flipped": {"type": "gain", "invert": True},
    "echo": {"type": "delay", "delay_ms": 93},
    "late": {"type": "limiter", "lookahead_ms": 7},
    "filter": {"type": "biquad"},
    "mono": {"type": "mix", "outputs": 1},
}


def chain(*names):
    return read_preset({"nodes": {name: NODES[name] for name in names}} if names else {"inputs": 2})


def switcher_for(preset):
    return GraphSwitcher(Graph(preset, RATE, 2), StreamFormat(RATE, 2, 2, 2, 0))


def played(switcher, x):
    """What the speakers get, with a chance to settle between blocks."""
    blocks = []
    for block in np.split(x, len(x) // 100):
        blocks.append(switcher.engine.process(block)[:, 2:])
        switcher.settle()
    return np.concatenate(blocks)


def test_rebuilding_the_same_preset_changes_no_bit():
    preset = read_preset({"nodes": NODES, "outputs": ["mono", "input.1"]})
    switcher, x = switcher_for(preset), noise(4000, 2)
    first = played(switcher, x[:2000])
    switcher.begin(switcher.prepare(preset))
    assert np.array_equal(
        np.vstack([first, played(switcher, x[2000:])]), played(switcher_for(preset), x)
    )
    assert switcher.settle()


def test_a_node_keeps_its_state_when_something_upstream_changes():
    switcher, x = switcher_for(chain("echo")), noise(4000, 2)
    played(switcher, x[:2000])
    switcher.begin(switcher.prepare(chain("flipped", "echo")))
    y, delay = played(switcher, x[2000:]), 93 * RATE // 1000
    assert np.array_equal(y[:delay], x[2000 - delay : 2000])
    assert np.array_equal(y[-500:], -x[-500 - delay : -delay])


CHAINS = st.lists(st.sampled_from(list(NODES)), unique=True, max_size=4)


@given(CHAINS, CHAINS)
def test_any_change_is_smooth_and_ends_as_the_new_preset(old, new):
    tone = 0.25 * np.cos(2 * np.pi * 20 * np.arange(8000) / RATE)
    x = np.tile(tone[:, None], 2).astype(np.float32)
    switcher = switcher_for(chain(*old))
    before = played(switcher, x[:4000])
    switcher.begin(switcher.prepare(chain(*new)))
    after = played(switcher, x[4000:])
    assert np.abs(np.diff(np.vstack([before[-1:], after]), axis=0)).max() < 0.02
    assert np.allclose(after[-1000:], played(switcher_for(chain(*new)), x)[-1000:], atol=1e-4)
    assert switcher.settle()


def test_solo_reaches_both_ears_and_bypass_is_as_late_as_the_graph():
    switcher, x = switcher_for(chain("late", "flipped")), noise(1000, 2)
    late = np.roll(x, switcher.graph.latency, axis=0)
    for solo, bypass, wanted in [(1, False, -late[:, [1, 1]]), (1, True, late), (None, 0, -late)]:
        switcher.set_monitor(solo, bypass)
        assert np.array_equal(played(switcher, x)[200:], wanted[200:])


@pytest.mark.parametrize(("sources", "outputs"), [(2, 2), (2, 4), (3, 2), (8, 2), (5, 3)])
def test_no_source_is_lost_on_any_number_of_speakers(sources, outputs):
    assert np.allclose((fitted(sources, outputs) ** 2).sum(axis=0), 1)
