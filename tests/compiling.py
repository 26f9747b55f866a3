"""Builds test-only Cython modules, as a plugin would be built. CYTHON and CC name other tools."""

import importlib.util
import os
import shlex
import subprocess
import sys
import sysconfig

from streamsep.plugin import include_path


def compiled(pyx, folder):
    source, module = folder / f"{pyx.stem}.c", folder / f"{pyx.stem}.so"
    (project,) = include_path()
    cython = shlex.split(os.environ.get("CYTHON", "")) or [sys.executable, "-m", "cython"]
    cc = shlex.split(os.environ.get("CC", "cc"))
    headers = [f"-I{sysconfig.get_path('include')}", f"-I{project}/streamsep/_native"]
    plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    for command in (
        [*cython, f"-I{project}", "--module-name", pyx.stem, pyx, "-o", source],
        [*cc, "-shared", "-fPIC", *headers, source, "-o", module],
    ):
        subprocess.run(command, check=True, env=plain)
    spec = importlib.util.spec_from_file_location(pyx.stem, module)
    loaded = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(loaded)
    return loaded
