import importlib.util
import os
import subprocess
import sysconfig
from pathlib import Path

import pytest
from Cython.Compiler import Main, Options

from streamsep.plugin import include_path


@pytest.fixture(scope="session")
def probes(tmp_path_factory):
    """The module probes.pyx, compiled as a plugin would be."""
    folder = tmp_path_factory.mktemp("probes")
    source, module = folder / "probes.c", folder / "probes.so"
    options = Options.CompilationOptions(include_path=include_path(), output_file=str(source))
    assert not Main.compile(
        str(Path(__file__).with_name("probes.pyx")), options, "probes"
    ).num_errors
    headers = [sysconfig.get_path("include"), f"{include_path()[0]}/streamsep/_native"]
    plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    command = ["cc", "-shared", "-fPIC", *(f"-I{path}" for path in headers), source, "-o", module]
    subprocess.run(command, check=True, env=plain)
    spec = importlib.util.spec_from_file_location("probes", module)
    loaded = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(loaded)
    return loaded
