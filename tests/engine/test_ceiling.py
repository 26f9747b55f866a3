"""The ceiling of a live run, against the limiter's equations."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from streamsep.live.switcher import GraphSwitcher, StreamFormat
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.reference.everyday import limiter
from tests.support import noise

RATE = 8000


def heard(x, ceiling_db, block):
    graph = Graph(read_preset({"inputs": 2}), RATE, 2)
    engine = GraphSwitcher(graph, StreamFormat(RATE, 2, 2, 2, ceiling_db)).engine
    return np.vstack([engine.process(x[at : at + block]) for at in range(0, len(x), block)])[:, 2:]


@settings(max_examples=5)
@given(st.integers(-30, 0), st.integers(30, 700))
def test_it_holds_a_burst_down_and_then_changes_no_bit(ceiling_db, block):
    x = noise(3 * RATE, 2, level=1e-3)
    x[1000:1500] *= 2000
    y = heard(x, ceiling_db, block)
    np.testing.assert_allclose(y, limiter(x, RATE, ceiling_db, 100, 0), rtol=1e-4, atol=1e-9)
    assert abs(y).max() <= np.float32(10 ** (ceiling_db / 20))
    assert np.array_equal(y[:1000], x[:1000])
    assert np.array_equal(y[-RATE // 2 :], x[-RATE // 2 :])
    assert np.array_equal(y, heard(x, ceiling_db, len(x)))
