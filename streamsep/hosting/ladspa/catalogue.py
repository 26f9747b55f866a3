"""Finds the installed plugins. Another process opens the libraries, since any one may crash."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from streamsep.errors import StreamsepError, quoted, suggest
from streamsep.hosting.ladspa import abi
from streamsep.hosting.ladspa.ports import Port
from streamsep.system.libraries import LADSPA_PATTERN, ladspa_folders

PATIENCE_S = 10.0


@dataclass(frozen=True)
class Plugin:
    library: Path
    index: int
    label: str
    name: str
    real_time: bool
    ports: tuple[Port, ...]

    @property
    def inputs(self) -> int:
        return len(self.having(abi.AUDIO | abi.INPUT))

    @property
    def outputs(self) -> int:
        return len(self.having(abi.AUDIO | abi.OUTPUT))

    def having(self, kind: int) -> list[Port]:
        return [port for port in self.ports if port.kind & kind == kind]


@dataclass(frozen=True)
class Catalogue:
    plugins: dict[str, Plugin]  # by label, or by FILE:LABEL where an earlier file has that label
    broken: dict[Path, str]  # with the reason


def installed() -> Catalogue:
    named = os.environ.get("LADSPA_PATH", "").split(os.pathsep)
    files: dict[tuple[int, int], tuple[str, float]] = {}  # by inode: folders link to each other
    for folder in filter(None, [*named, *ladspa_folders()]):
        place = Path(os.path.expanduser(folder)).absolute()  # noqa: PTH111
        for file in sorted(place.glob(LADSPA_PATTERN), key=str):
            with suppress(OSError):
                found = file.stat()
                files.setdefault((found.st_dev, found.st_ino), (str(file), found.st_mtime))
    return _scanned(tuple(files.values()))


def find_plugin(label: str) -> Plugin:
    if not label:
        raise StreamsepError("give it a plugin; `streamsep nodes ladspa` lists them")
    catalogue = installed()
    for key, plugin in catalogue.plugins.items():
        if label in (key, f"{plugin.library.stem}:{plugin.label}"):
            return plugin
    hint = suggest(label, catalogue.plugins)
    if not hint.startswith("did you"):
        hint = "`streamsep nodes ladspa` lists those on LADSPA_PATH and in the usual folders"
    for file, reason in list(catalogue.broken.items())[:1]:
        hint += f"\n{file} cannot be loaded: {reason}"
    raise StreamsepError(f"no LADSPA plugin is labelled {quoted(label)}; {hint}")


@lru_cache(maxsize=1)
def _scanned(stamped: tuple[tuple[str, float], ...]) -> Catalogue:
    files = [Path(name) for name, _ in stamped]
    reports: list[Any] = []
    while len(reports) < len(files):
        reports += _reports(files[len(reports) :])
    catalogue = Catalogue({}, {})
    for file, report in zip(files, reports, strict=True):
        if isinstance(report, str):
            catalogue.broken[file] = report
            continue
        for index, found in enumerate(report):
            ports = tuple(Port(*port) for port in found.pop("ports"))
            plugin = Plugin(file, index, ports=ports, **found)
            prefix = f"{file.stem}:" * (plugin.label in catalogue.plugins)
            catalogue.plugins.setdefault(prefix + plugin.label, plugin)
    return catalogue


def _reports(files: list[Path]) -> list[Any]:
    """One for each file, up to and including any that the scanner did not survive."""
    command = [sys.executable, "-I", "-S", abi.__file__]
    names = json.dumps(list(map(str, files))).encode()
    try:
        done = subprocess.run(command, input=names, capture_output=True, timeout=PATIENCE_S)
        output, reason = done.stdout, "it crashes when it is opened"
    except subprocess.TimeoutExpired as timeout:
        output, reason = timeout.stdout or b"", "it hangs when it is opened"
    return [*map(json.loads, output.split(b"\n")[:-1]), reason][: len(files)]
