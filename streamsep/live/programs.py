"""The presets that a run switches among, and their files."""

import os
import stat
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from streamsep.nodes.table import TEACH
from streamsep.preset.description import read_preset
from streamsep.preset.instance import Instance
from streamsep.preset.spec import Preset

_SETTLE_S = 0.1


@dataclass
class Program:
    """A preset file, with what the command line lays over it."""

    written: Preset  # as in the file
    settings: Mapping[str, Any]
    teach: Sequence[Path]
    kept_nodes: Sequence[Instance] = ()  # so that it forgets nothing while another one plays

    def __post_init__(self) -> None:
        self._read = self._noticed = self._stamps()

    @property
    def preset(self) -> Preset:
        return self.written.adjusted(self.settings, self.teach if _teachable(self.written) else ())

    @property
    def up_to_date(self) -> bool:
        return self._stamps() == self._read

    @property
    def folders(self) -> set[Path]:
        """In which an edit can happen."""
        return {end.parent for path in self._read for end in (path, Path(os.path.realpath(path)))}

    def edited(self) -> bool:
        """True once for each save. It waits a moment to see that the files stay the same, since
        editors save in several steps."""
        if (seen := self._stamps()) == self._noticed:
            return False
        time.sleep(_SETTLE_S)
        if self._stamps() != seen:
            return False
        self._noticed = seen
        return True

    def reread(self, path: Path | None = None) -> "Program":
        """As the file stands now. An edit of a value wins over the command line."""
        stamps = self._stamps()
        written = read_preset(path or self.written.path)
        settings = {
            address: value
            for address, value in self.settings.items()
            if _said(written, address) == _said(self.written, address)
        }
        program = Program(written, settings, self.teach, self.kept_nodes)
        if program._read.keys() == stamps.keys():  # so a save during the reading is not missed
            program._read = program._noticed = stamps
        return program

    def _stamps(self) -> dict[Path, Any]:
        return {path: _stamp(path) for path in (self.written.path, *self.written.included)}


def read_programs(
    names: Sequence[str | Path | Mapping[str, Any]],
    settings: Mapping[str, Any],
    teach: Sequence[Path],
) -> list[Program]:
    """A setting goes to each preset that has its node, and teaching to each that can be taught."""
    presets = [read_preset(name) for name in names]
    homeless = {
        address: value
        for address, value in settings.items()
        if not any(_said(preset, address) for preset in presets)
    }
    presets[0].adjusted(homeless, () if any(map(_teachable, presets)) else teach)  # raises
    return [
        Program(preset, {a: v for a, v in settings.items() if _said(preset, a)}, teach)
        for preset in presets
    ]


def _said(preset: Preset, address: str) -> tuple[str, Any] | None:
    """The node's type and what the file gives for the parameter; None without such a node."""
    node, _, name = address.rpartition(".")
    if node not in preset.nodes:
        return None
    item = preset.nodes[node].settings.get(name)
    return preset.nodes[node].type.name, item and item.plain()


def _teachable(preset: Preset) -> bool:
    return any(TEACH in spec.type.params for spec in preset.nodes.values())


def _stamp(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            return status.st_mtime_ns, status.st_size, status.st_ino
    return None
