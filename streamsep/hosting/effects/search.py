"""Looks through the folders where plugins are installed."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

Stamped = tuple[tuple[Path, float], ...]  # files, each with the time of its last change


def stamped_files(folders: Iterable[str], pattern: str) -> Stamped:
    """In the order of the folders, and once each, although folders link to each other."""
    files: dict[tuple[int, int], tuple[Path, float]] = {}
    for folder in filter(None, folders):
        place = Path(os.path.expanduser(folder)).absolute()  # noqa: PTH111
        for file in sorted(place.glob(pattern), key=str):
            with suppress(OSError):
                found = file.stat()
                files.setdefault((found.st_dev, found.st_ino), (file, found.st_mtime))
    return tuple(files.values())
