"""What exceeds a limit is refused in little memory, and what stays below it works."""

import os
import re
import resource
import tracemalloc

import numpy as np
import pytest

import streamsep
from streamsep import StreamsepError
from streamsep.preset import plan
from tests.support import noise


def gains(count):
    return "nodes:\n" + "".join(f"  n{k}: {{type: gain}}\n" for k in range(count))


def doubling(first, line, times):
    return first + "".join(line.format(k + 1, k) for k in range(times))


EXCESSES = {
    "size": ("#" * 300_000, "over 256 kB"),
    "nesting": ("nodes: " + "[" * 100_000, "32 levels|nesting depth"),
    "nesting by aliases": (doubling("a0: &a0 x\n", "a{0}: &a{0} [*a{1}]\n", 2000), "32 levels"),
    "aliases": (doubling("a0: &a0 x\n", "a{0}: &a{0} [*a{1}, *a{1}]\n", 30), "written out"),
    "aliases of long text": (f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 5000}]", "written out"),
    "values": ("midi: [" + "1," * 100_000 + "]", "20000 keys and values"),
    "nodes": (gains(257), "over 256 nodes"),
    "inputs": ("inputs: 65", "1 to 64"),
    "sources": (f"outputs: [{'input, ' * 65}]", "1 to 64"),
    "channels": ("inputs: 64\nnodes: {a: {type: gain, from: [input, input]}}", "gets 128"),
    "outputs": ("inputs: 64\noutputs: [input, input]", "128 output channels"),
    "channels in all": ("inputs: 64\n" + gains(17), "over 1024 channels"),
    "matrix": (f"nodes: {{a: {{type: mix, matrix: [{'[1], ' * 65}]}}}}", "over 64 rows"),
    "a long name": (f"nodes: {{{'a' * 65}: {{type: gain}}}}", "cannot be called"),
    "a long value": (f"nodes: {{a: {{type: gain, gain_db: {'9' * 200_000}}}}}", "must be a number"),
}


@pytest.mark.parametrize("excess", EXCESSES)
def test_an_excess_is_refused(write_preset, excess):
    text, cause = EXCESSES[excess]
    path = write_preset(text)
    streamsep.load("passthrough")
    tracemalloc.start()
    try:
        with pytest.raises(StreamsepError, match=cause) as raised:
            streamsep.load(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    assert len(str(raised.value)) < len(str(path)) + 250


def test_an_endless_file_is_refused():
    with pytest.raises(StreamsepError, match="over 256 kB"):
        streamsep.load("/dev/zero")


@pytest.mark.parametrize(("fan", "cause"), [(1, "8 levels deep"), (10, "over 256 nodes")])
def test_inclusions_cannot_multiply(write_preset, fan, cause):
    path = write_preset(gains(1), name="0.yaml")
    for level in range(1, 10 if fan == 1 else 8):
        nodes = {f"n{k}": {"type": "include", "preset": path.name} for k in range(fan)}
        path = write_preset(name=f"{level}.yaml", nodes=nodes)
    with pytest.raises(StreamsepError, match=cause):
        streamsep.load(path)


def delays(count):
    """Each takes 8 MB at 96 kHz."""
    return {"inputs": 8, "nodes": {f"n{k}": {"type": "delay"} for k in range(count)}}


def test_the_memory_of_all_nodes_is_limited(monkeypatch):
    monkeypatch.setattr(plan, "MAX_BYTES", 30e6)
    streamsep.load(delays(3), 96000)
    with pytest.raises(StreamsepError, match="over 30 MB of memory, 8 MB of it for 'n3'"):
        streamsep.load(delays(9), 96000)


def test_nodes_stop_short_of_what_the_process_may_take(cli, write_preset):
    def limited():
        resource.setrlimit(resource.RLIMIT_DATA, (500 << 20, 500 << 20))

    options = {"preexec_fn": limited, "env": os.environ | {"OPENBLAS_NUM_THREADS": "1"}}
    done = cli("check", write_preset(**delays(100)), "--rate", 96000, status=2, **options)
    assert re.search(r"preset.yaml:\d+: n\d+: out of memory, with \d+ MB left", done.stderr)


def test_a_dict_that_holds_itself_is_refused():
    nodes = {}
    nodes["a"] = nodes
    with pytest.raises(StreamsepError, match="32 levels"):
        streamsep.load({"nodes": nodes})


@pytest.mark.parametrize(("nodes", "channels"), [(256, 2), (4, 64)])
def test_the_limits_themselves_work(write_preset, nodes, channels):
    x = noise(300, channels)
    np.testing.assert_array_equal(streamsep.load(write_preset(gains(nodes))).process(x), x)
