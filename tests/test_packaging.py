"""A wheel built from the sdist, and the example plugins, run far from the checkout.

The wheel borrows the checkout's compiled modules, but for one that has kernels and cimports.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest
import soundfile

from streamsep.preset.library import builtin_presets

pytestmark = [pytest.mark.timeout(3600), pytest.mark.slow]

ROOT = Path(__file__).parents[1]
RATE = 8000


class Elsewhere:
    """A fresh environment that borrows our dependencies, so that it needs no network."""

    def __init__(self, folder):
        self.folder, self.python = folder, folder / "env/bin/python"
        venv.create(folder / "env", symlinks=True)
        self.packages = next(folder.glob("env/lib/python*/site-packages"))
        (self.packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(self, *command, status=0):
        environment = os.environ | {"PYTHONPATH": ""}
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def install(self, *packages):
        options = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
        self.run(self.python, "-m", "pip", "install", *options, *packages)

    def streamsep(self, *arguments, status=0):
        return self.run(self.folder / "env/bin/streamsep", *arguments, status=status)

    def render(self, preset, samples, *options):
        soundfile.write(self.folder / "in.wav", samples, RATE, "FLOAT")
        assert not self.streamsep("render", preset, "in.wav", "out.wav", *options).stderr
        return soundfile.read(self.folder / "out.wav")[0]


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def borrow_modules(source):
    """The sdist keeps the times of its files, so these count as up to date."""
    for built in [ROOT / "build/cython", *ROOT.glob("build/lib.*")]:
        if built.exists():
            left_out = shutil.ignore_patterns("convolver.*", "*.py")
            shutil.copytree(built, source / built.relative_to(ROOT), ignore=left_out)


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    place = Elsewhere(tmp_path_factory.mktemp("elsewhere"))
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist"]
    place.run(*build, "--sdist", ROOT)
    (sdist,) = place.folder.glob("dist/*.tar.gz")
    place.run("tar", "-xf", sdist)
    source = place.folder / sdist.name.removesuffix(".tar.gz")
    assert files_in(source / "cext") == files_in(ROOT / "cext")
    borrow_modules(source)
    done = place.run(*build, "--wheel", source)
    assert "Compiling streamsep._native.dsp.convolver" in done.stdout + done.stderr
    place.install(*place.folder.glob("dist/*.whl"))
    shutil.copytree(ROOT / "examples", place.folder / "examples")
    place.install("examples/numpy-plugin", "examples/compiled-plugin")
    return place


def test_the_wheel_is_what_runs(elsewhere):
    script = "import streamsep.presets as p, streamsep._native.engine.engine as e; print(p, e)"
    assert elsewhere.run(elsewhere.python, "-c", script).stdout.count(str(elsewhere.packages)) == 2


def test_it_has_the_stubs_and_declarations_but_no_cython_source(elsewhere):
    native = files_in(elsewhere.packages / "streamsep/_native")
    assert {Path("engine/node.pyi"), Path("engine/node.pxd"), Path("dsp/simd.h")} <= native
    assert not {path.suffix for path in native} & {".pyx", ".pxi", ".c"}


@pytest.mark.parametrize("name", builtin_presets())
def test_its_presets_build(elsewhere, name):
    report = json.loads(elsewhere.streamsep("check", name, "--rate", RATE, "--json").stdout)
    assert report["outputs"] > 0


def test_the_numpy_example(elsewhere):
    tone = 0.5 * np.sin(2 * np.pi * 500 * np.arange(RATE) / RATE)
    hiss = 1e-4 * np.random.default_rng(0).standard_normal(RATE)
    y = elsewhere.render("examples/numpy-plugin/preset.yaml", np.column_stack([tone, hiss]))
    np.testing.assert_allclose(y[200:-200, 0], np.tanh(4 * tone[200:-200]) / 4, atol=0.01)
    assert not y[:, 1].any()


def test_the_compiled_example(elsewhere):
    y = elsewhere.render("examples/compiled-plugin/preset.yaml", np.ones(RATE))
    np.testing.assert_allclose(y, np.cos(2 * np.pi * np.arange(RATE) / RATE) ** 2, atol=1e-5)


def test_a_plugin_built_for_another_interface_is_refused(elsewhere):
    """The host forgets the name of its version, as a later one will have."""
    script = """
import streamsep._native.engine.interface as interface
from streamsep.cli.main import main
interface.__pyx_capi__.clear()
main()
"""
    command = [elsewhere.python, "-c", script, "check"]
    refusal = elsewhere.run(*command, "examples/compiled-plugin/preset.yaml", status=2)
    assert "compiled for another version of the node interface" in refusal.stderr
    elsewhere.run(*command, "examples/numpy-plugin/preset.yaml")
