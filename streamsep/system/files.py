"""Files without a name, which vanish even if the process is killed. Only Linux has them."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_OPEN_FILES = Path("/proc/self/fd")


@dataclass(frozen=True)
class NamelessFile:
    descriptor: int

    @property
    def path(self) -> Path:
        """Opens it, in this process alone."""
        return _OPEN_FILES / str(self.descriptor)

    def give_name(self, name: Path) -> None:
        # Only with a folder's descriptor does Python follow the link. It is not used.
        os.link(self.path, name, src_dir_fd=self.descriptor)

    def close(self) -> None:
        os.close(self.descriptor)


def nameless_file(folder: Path) -> NamelessFile | None:
    """None where the system or the folder's file system has no such thing."""
    with suppress(OSError):
        if hasattr(os, "O_TMPFILE") and _OPEN_FILES.is_dir():
            return NamelessFile(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666))
    return None
