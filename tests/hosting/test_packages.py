"""Node types that come through entry points."""

import json
import math
import os
import textwrap

import jsonschema
import pytest

import streamsep
from streamsep import StreamsepError
from streamsep.plugin import NodeType, Param, on_samples

GOOD = """
    from streamsep.plugin import Param, on_samples

    @on_samples(Param("amount", 0.5, "How much."))
    def node(samples, amount):
        "Turns it down."
        return amount * samples
"""
BROKEN = {
    "raises": ("raise RuntimeError('no licence')", "RuntimeError: no licence"),
    "exits": ("import sys; sys.exit(3)", "SystemExit"),
    "needs": ("import not_installed", "not_installed"),
    "other": ("node = 3", "not a NodeType"),
}


@pytest.fixture
def offer(tmp_path, monkeypatch):
    """Installs, for the commands that a test runs, a package with one node type."""
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)

    def install(package, name, source):
        (tmp_path / f"{package}.py").write_text(textwrap.dedent(source))
        info = tmp_path / f"{package}-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[streamsep.nodes]\n{name} = {package}:node\n")

    return install


def test_a_packaged_node_is_listed_described_and_checked(cli, offer, write_preset):
    offer("quieter", "turn-down", GOOD)
    assert "Turns it down." in cli("nodes").stdout
    assert "How much." in cli("nodes", "turn-down").stdout
    preset = {"nodes": {"a": {"type": "turn-down", "amount": 0.1}}}
    jsonschema.validate(preset, json.loads(cli("nodes", "--schema").stdout))
    path = write_preset(**preset)
    assert json.loads(cli("check", path, "--json").stdout)["latency_ms"] == 43
    assert "from 0 to 1" in cli("check", path, "--set", "a.amount=2", status=2).stderr


def test_broken_packages_stop_only_their_own_presets(cli, offer, write_preset, tmp_path):
    offer("quieter", "turn-down", GOOD)
    offer("garbled", "x", "")
    (tmp_path / "garbled-1.dist-info/entry_points.txt").write_text("[streamsep.nodes]\nnonsense")
    for name, (source, _) in BROKEN.items():
        offer(f"package_{name}", name, source)
    assert not cli("check", write_preset(nodes={"a": {"type": "turn-down"}})).stderr
    listing = cli("nodes")
    assert "turn-down" in listing.stdout
    assert all(cause in listing.stderr for _, cause in BROKEN.values())
    error = cli("check", write_preset(nodes={"a": {"type": "raises"}}), status=2).stderr
    assert ":3: the plugin 'raises' of the package package_raises cannot be loaded" in error


def test_names_that_clash(cli, offer):
    for package, name in [("first", "twin"), ("second", "twin"), ("third", "gain")]:
        offer(package, name, GOOD)
    warnings = cli("nodes").stderr
    assert "both offer the node type 'twin'" in warnings
    assert "'gain' hides that of the package third" in warnings


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (on_samples(Param("bypass", 0, ""))(abs), "cannot be called 'bypass'"),
        (on_samples(Param("a.b", 0, ""))(abs), "cannot be called 'a.b'"),
        (on_samples(Param("block_ms", 0, ""))(abs), "twice"),
        (on_samples(Param("x", 5, ""))(abs), "the default of x must be"),
        (on_samples(Param("x", "inf", "", "integer", limits=(0, math.inf)))(abs), "a whole number"),
        (on_samples(Param("x", 0, "", scale="log"))(abs), "above 0"),
        (on_samples(Param("x", "", "", "text"))(abs), "live=False"),
        (on_samples(Param("x", 0, "", "float"))(abs), "the kind of x"),
        (on_samples(outputs=65)(lambda samples: samples), "1 to 64 outputs"),
        (NodeType("x", "", [], lambda setup: None), "must return a Node"),
        (NodeType("x", "", [], lambda setup: {}["key"]), "failed to start: KeyError"),
        (NodeType("x", "", [], print, more_params=lambda setup: 1 / 0), "ZeroDivisionError"),
    ],
)
def test_a_wrong_declaration_is_named(kind, cause):
    with pytest.raises(StreamsepError, match=cause):
        streamsep.load({"nodes": {"a": {"type": kind}}})
