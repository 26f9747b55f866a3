"""The plugins of a release run today: as they were compiled then, and compiled again."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import soundfile

from streamsep.plugin import include_path
from tests.promises.calling import RATE

pytestmark = pytest.mark.slow

SECOND = np.arange(RATE) / RATE
DECLARATIONS = Path(__file__).with_name("declarations.pyx")


def build(pyx, declarations):
    """Against the .pxd and .h files in that folder, and no others."""
    c, folder = pyx.with_suffix(".c"), pyx.parent
    cython = [sys.executable, "-m", "cython", "-3", "-I", declarations, pyx]
    subprocess.run(cython, check=True, cwd=folder)
    headers = [f"-I{sysconfig.get_path('include')}", f"-I{declarations}/streamsep/_native"]
    subprocess.run(["cc", "-shared", "-fPIC", *headers, c, "-o", c.with_suffix(".so")], check=True)


def declarations_of(release, folder):
    """Cython would pass over them for the installed package, if they were no package themselves."""
    copy = shutil.copytree(release / "include", folder / "include")
    for path in copy.rglob("*"):
        if path.is_dir():
            (path / "__init__.py").touch()
    return copy


@pytest.fixture(params=["then", "today"])
def declarations(request, release, tmp_path):
    return declarations_of(release, tmp_path) if request.param == "then" else include_path()[0]


@pytest.fixture
def install(release, tmp_path, monkeypatch):
    """Makes an example's node types known to the commands that a test runs."""

    def installed(example, *more_types):
        folder = shutil.copytree(release / "examples" / example, tmp_path / example)
        listed = re.findall(
            r'(?m)^([\w-]+) = "(\w+:\w+)"$', (folder / "pyproject.toml").read_text()
        )
        types = [*map(" = ".join, listed), *more_types]
        info = folder / "example-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Name: example\nVersion: 1\n")
        (info / "entry_points.txt").write_text("\n".join(["[streamsep.nodes]", *types]))
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        return folder

    return installed


@pytest.fixture
def render(cli, tmp_path):
    """In a process of its own, since a plugin that does not fit may crash."""

    def rendered(preset, *channels):
        soundfile.write(tmp_path / "in.wav", np.transpose(channels), RATE, "FLOAT")
        cli("render", preset, tmp_path / "in.wav", tmp_path / "out.wav")
        return soundfile.read(tmp_path / "out.wav")[0]

    return rendered


def tone(hertz):
    return 0.5 * np.sin(2 * np.pi * hertz * SECOND)


def test_the_numpy_example(install, render):
    out = render(install("numpy-plugin") / "preset.yaml", tone(500), 1e-4 * tone(700))[200:-200]
    assert abs(out[:, 0] - np.tanh(4 * tone(500))[200:-200] / 4).max() < 0.01
    assert not out[:, 1].any()


def test_the_compiled_example(install, render, declarations):
    folder = install("compiled-plugin")
    build(folder / "streamsep_tremolo/kernel.pyx", declarations)
    out = render(folder / "preset.yaml", tone(500))
    np.testing.assert_allclose(out, tone(500) * np.cos(2 * np.pi * SECOND) ** 2, atol=1e-5)


def test_the_declarations_that_the_example_leaves_out(install, render, declarations, write_preset):
    folder = install("numpy-plugin", "dull = declarations:DULL", "stairs = declarations:STAIRS")
    build(Path(shutil.copy(DECLARATIONS, folder)), declarations)
    nodes = {"a": {"type": "dull"}, "b": {"type": "stairs", "from": "input", "step": 0.125}}
    mix = tone(510) + tone(3010)
    dull, stairs = render(write_preset(nodes=nodes, outputs=["a", "b"]), mix).T
    assert abs(dull - tone(510))[200:-200].max() < 0.01
    jobs_done = np.maximum(0, (np.arange(RATE) + 3 - RATE // 20) // (RATE // 10))
    np.testing.assert_allclose(stairs, 0.125 * jobs_done * mix, atol=1e-6)


def test_declarations_that_differ_from_the_host_are_noticed(release, install, cli, tmp_path):
    folder, declarations = install("compiled-plugin"), declarations_of(release, tmp_path)
    with (declarations / "streamsep/_native/engine/node.pxd").open("a") as node:
        node.write("    cdef double[8] another\n")
    build(folder / "streamsep_tremolo/kernel.pyx", declarations)
    assert "another version" in cli("check", folder / "preset.yaml", status=2).stderr
