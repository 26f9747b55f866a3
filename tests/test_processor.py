import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import streamsep
from streamsep import StreamsepError
from tests.support import noise

STEPS = np.random.default_rng(0).integers(-128, 128, (100, 2)) / 128

ARRAYS = {
    "float16": STEPS.astype(np.float16),
    "float64": STEPS,
    "big-endian": STEPS.astype(">f4"),
    "int8": (STEPS * 2**7).astype(np.int8),
    "uint8": (STEPS * 2**7 + 2**7).astype(np.uint8),
    "int16": (STEPS * 2**15).astype(np.int16),
    "int32": (STEPS * 2**31).astype(np.int32),
    "by column": np.asfortranarray(STEPS, np.float32),
    "strided": np.repeat(STEPS.astype(np.float32), 2, axis=0)[::2],
    "backwards": STEPS[::-1].astype(np.float32)[::-1],
    "read-only": np.frombuffer(STEPS.astype(np.float32).tobytes(), np.float32).reshape(-1, 2),
    "lists": STEPS.tolist(),
}


@pytest.mark.parametrize("kind", ARRAYS)
def test_any_array_gives_the_same_sound_and_is_left_alone(kind):
    before = np.array(ARRAYS[kind])
    result = streamsep.load("passthrough").process(ARRAYS[kind])
    assert result.dtype == np.float32
    np.testing.assert_array_equal(result, STEPS)
    np.testing.assert_array_equal(ARRAYS[kind], before)


@pytest.mark.parametrize("channels", [None, 2])
def test_a_transposed_array_is_recognised_before_anything_is_allocated(channels):
    processor = streamsep.load("passthrough", channels=channels)
    wide = np.broadcast_to(np.float64(0), (2, 10**8))
    tracemalloc.start()
    try:
        with pytest.raises(StreamsepError, match="transposed"):
            processor.process(wide)
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()
    assert processor.process(noise(5, 2)).shape == (5, 2)


@pytest.mark.parametrize(
    "block",
    [None, "loud", 0.5, [[1.0], [1.0, 2.0]], np.zeros((4, 2, 2)), np.zeros((4, 0))]
    + [np.zeros(4, kind) for kind in (complex, bool, np.int64)],
    ids=repr,
)
def test_what_is_not_audio_is_refused(block):
    with pytest.raises(StreamsepError, match="audio"):
        streamsep.load("passthrough").process(block)


def test_the_first_block_decides_the_channels_and_earlier_settings_hold():
    processor = streamsep.load("passthrough", 44100.0)
    processor.set("level.invert", np.True_)
    np.testing.assert_array_equal(processor.process(noise(9, 3)), -noise(9, 3))
    assert (processor.rate, processor.inputs, processor.outputs) == (44100, 3, 3)
    assert processor.process(np.empty((0, 3))).shape == (0, 3)
    with pytest.raises(StreamsepError, match=r"frames by 3 channels, not \(9, 2\)"):
        processor.process(noise(9, 2))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rate": 44.1}, "whole number"),
        ({"rate": "48000"}, "whole number"),
        ({"rate": np.nan}, "whole number"),
        ({"rate": 4000}, "8000 to 96000"),
        ({"channels": 0}, "gets 0"),
        ({"settings": {"gain_db": 1}}, "NODE.NAME"),
        ({"settings": {"levle.gain_db": 1}}, "did you mean 'level'"),
        ({"settings": {"level.gain": 1}}, "did you mean 'gain_db'"),
        ({"teach": "oboe.wav"}, "no node that can be taught"),
        ({"preset": None}, "a name, a path or a dict"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(StreamsepError, match=cause):
        streamsep.load(**{"preset": "passthrough", **arguments})


@pytest.mark.parametrize(
    ("address", "value", "cause"),
    [
        ("top.lookahead_ms", 2, "fixed at the start"),
        ("top.ceiling_db", np.nan, "from -60 to 0"),
        ("top.ceiling", 0, "did you mean 'ceiling_db'"),
    ],
)
def test_bad_changes(address, value, cause):
    with pytest.raises(StreamsepError, match=cause):
        streamsep.load({"nodes": {"top": {"type": "limiter"}}}).set(address, value)


def test_a_graph_from_python():
    matrix = np.array([[1, 1], [1, -1]]) / 2
    graph = {
        "nodes": {
            "sides": {"type": "mix", "from": ("input.1", "input.2"), "matrix": matrix},
            "flip": {"type": "gain", "from": "sides.2", "invert": True, "gain_db": np.float32(0)},
        },
        "outputs": ["sides.1", "flip"],
    }
    processor = streamsep.load(graph)
    assert processor.inputs == 2
    np.testing.assert_array_equal(processor.process(STEPS), STEPS @ matrix.T * [1, -1])


def test_a_fault_in_a_graph_from_python_is_placed_by_its_keys():
    with pytest.raises(StreamsepError, match=r"^preset\['nodes'\]\['a'\]\['mute'\]: mute must"):
        streamsep.load({"nodes": {"a": {"type": "gain", "mute": 3}}})


def test_a_fault_in_the_use_of_a_built_in_preset_names_no_file_of_ours():
    with pytest.raises(StreamsepError, match=r"^split: nothing has been taught"):
        streamsep.load("duet")
    with pytest.raises(StreamsepError, match=r"^the preset 'duet' takes 1 input channel"):
        streamsep.load("duet", channels=2)


def test_settings_may_call_for_more_channels_than_the_fewest():
    preset = {"inputs": [1, 4], "nodes": {"levels": {"type": "mix"}}}
    processor = streamsep.load(preset, settings={"levels.mute3": True})
    assert processor.inputs == 3
    assert list(processor.process(np.ones((9, 4)))[-1]) == [1, 1, 0, 1]


def test_threads_take_turns():
    processor = streamsep.load("passthrough")
    blocks = [noise(200_000, 2, seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(processor.process, blocks)), blocks)


def test_the_public_names():
    assert all(callable(getattr(streamsep, name)) for name in streamsep.__all__)
    assert not hasattr(streamsep, "Graph")


def test_values_and_meters_are_read_back():
    nodes = {"level": {"type": "gain", "gain_db": 20}, "top": {"type": "limiter", "ceiling_db": -6}}
    processor = streamsep.load({"nodes": nodes}, channels=2)
    processor.set("top.release_ms", "50")
    processor.process(np.tile([0.1, 0], (4800, 1)))
    meters = processor.meters()
    assert (processor.get("level.gain_db"), processor.get("top.release_ms")) == (20, 50)
    for name, peak_db in {"input": -20, "level": 0, "top": -6, "output": -6}.items():
        assert meters[f"{name}.peak_db"] == pytest.approx([peak_db, -120], abs=0.1)
    assert meters["top.reduction_db"] == pytest.approx([6], abs=0.1)
    with pytest.raises(streamsep.StreamsepError, match="did you mean 'gain_db'"):
        processor.get("level.gain")
