import numpy as np
import pytest

import streamsep
from streamsep import StreamsepError
from streamsep.preset.description import read_preset
from tests.support import aligned, noise

CHAIN = {
    "low": {"type": "biquad", "shape": "lowpass"},
    "top": {"type": "limiter", "lookahead_ms": 2, "ceiling_db": -30},
}


def include(preset, **keys):
    return {"type": "include", "preset": preset, **keys}


@pytest.fixture
def chain(write_preset):
    return write_preset(name="chain.yaml", nodes=CHAIN)


def test_it_sounds_like_its_nodes_written_out(chain, write_preset):
    middle = write_preset(name="middle.yaml", nodes={"inner": include(chain.name)})
    outer = streamsep.load(write_preset(nodes={"outer": include(middle.name)}))
    plain = streamsep.load(chain)
    assert outer.latency == plain.latency == 96
    np.testing.assert_array_equal(outer.process(noise(999, 2)), plain.process(noise(999, 2)))


def test_each_inclusion_has_its_own_settings(chain, write_preset):
    nodes = {
        "left": include(chain.name, **{"from": "input.1", "low.frequency_hz": 200}),
        "right": include(chain.name, **{"from": "input.2"}),
    }
    both = streamsep.load(write_preset(nodes=nodes, outputs=["left", "right"]))
    both.set("right.low.frequency_hz", 5000)
    x = noise(999, 2)
    y = both.process(x)
    for channel, corner in enumerate([200, 5000]):
        alone = streamsep.load(chain, settings={"low.frequency_hz": corner})
        np.testing.assert_array_equal(y[:, channel], alone.process(x[:, channel])[:, 0])


def test_bypass_skips_all_of_it_at_the_same_latency(chain, write_preset):
    processor = streamsep.load(write_preset(nodes={"a": include(chain.name, bypass=True)}))
    assert processor.latency == 96
    np.testing.assert_array_equal(aligned(processor, noise(999, 2)), noise(999, 2))


def test_a_built_in_preset_can_be_included():
    processor = streamsep.load({"nodes": {"a": include("passthrough", **{"level.invert": True})}})
    np.testing.assert_array_equal(processor.process(noise(9, 3)), -noise(9, 3))


def test_its_file_counts_among_those_that_are_read(chain, write_preset):
    outer = write_preset(nodes={"a": include(chain.name), "b": include(chain.name)})
    assert read_preset(outer).files == [outer, chain]


def test_a_fault_inside_is_placed_in_its_own_file(write_preset):
    inner = write_preset("nodes:\n  a: {type: gain, mute: 7}", name="inner.yaml")
    with pytest.raises(StreamsepError, match=f"^{inner}:2: mute"):
        streamsep.load(write_preset(nodes={"b": include(inner.name)}))


@pytest.mark.parametrize(
    ("node", "cause"),
    [
        ("{type: include}", "needs a preset"),
        ("{type: include, preset: gone.yaml}", "no preset file"),
        ("{type: include, preset: preset.yaml}", "cycle: preset.yaml -> preset.yaml"),
        ("{type: include, preset: chain.yaml, lwo.q: 1}", "did you mean 'low'"),
        ("{type: include, preset: chain.yaml, low.q: 0}", "q must be"),
        ("{type: include, preset: chain.yaml, q: 1}", "unknown key 'q'"),
        ("{type: include, preset: stereo.yaml}", "takes 2 channels, but gets 1"),
    ],
)
def test_a_fault_in_including(chain, write_preset, node, cause):
    write_preset(name="stereo.yaml", inputs=2)
    path = write_preset(f"inputs: 1\nnodes:\n  a: {node}")
    with pytest.raises(StreamsepError, match=f"^{path}:3: .*{cause}"):
        streamsep.load(path)
