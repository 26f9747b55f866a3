"""Builds test-only Cython modules, as a plugin would be built."""

import importlib.util
import os
import subprocess
import sysconfig

from Cython.Compiler import Main, Options

from streamsep.plugin import include_path


def compiled(pyx, folder):
    source, module = folder / f"{pyx.stem}.c", folder / f"{pyx.stem}.so"
    options = Options.CompilationOptions(include_path=include_path(), output_file=str(source))
    assert not Main.compile(str(pyx), options, pyx.stem).num_errors
    headers = [sysconfig.get_path("include"), f"{include_path()[0]}/streamsep/_native"]
    plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    command = ["cc", "-shared", "-fPIC", *(f"-I{path}" for path in headers), source, "-o", module]
    subprocess.run(command, check=True, env=plain)
    spec = importlib.util.spec_from_file_location(pyx.stem, module)
    loaded = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(loaded)
    return loaded
