"""Finds the installed plugins. Another process opens the libraries, since any one may crash."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from streamsep.errors import StreamsepError, quoted, suggest
from streamsep.hosting.effects.search import Stamped, stamped_files
from streamsep.hosting.ladspa import abi
from streamsep.hosting.ladspa.plugin import LadspaPlugin, described
from streamsep.hosting.ladspa.ports import Port
from streamsep.system.libraries import LADSPA_PATTERN, ladspa_folders

PATIENCE_S = 10.0


@dataclass(frozen=True)
class Catalogue:
    plugins: dict[str, LadspaPlugin]  # by label, or FILE:LABEL if an earlier file has that label
    broken: dict[Path, str]  # with the reason


def installed() -> Catalogue:
    named = os.environ.get("LADSPA_PATH", "").split(os.pathsep)
    return _scanned(stamped_files([*named, *ladspa_folders()], LADSPA_PATTERN))


def find_plugin(label: str) -> LadspaPlugin:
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
def _scanned(stamped: Stamped) -> Catalogue:
    files = [file for file, _ in stamped]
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
            plugin = described(file, index, ports=ports, **found)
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
