"""Finds a preset by built-in name or by path."""

import os
from importlib import resources
from pathlib import Path

from streamsep.errors import StreamsepError, quoted, suggest
from streamsep.preset.text import located


def builtin_presets() -> dict[str, Path]:
    folder = Path(str(resources.files("streamsep.presets")))
    return {path.stem: path for path in sorted(folder.glob("*.yaml"), key=lambda p: p.stem)}


def find_preset(name: str | Path, folder: Path | None = None) -> Path:
    """`folder` is that of the preset which names this one, if one does."""
    builtin = builtin_presets()
    if isinstance(name, str) and name in builtin:
        return builtin[name]
    path = located(os.fspath(name), folder or Path())
    # The user may name a pipe, but a preset that did could make the reader wait for ever.
    if (os.path.isfile if folder else os.path.exists)(path):
        return path
    if Path(name).suffix or len(Path(name).parts) > 1:
        raise StreamsepError(f"there is no preset file {path}")
    raise StreamsepError(f"no preset is called {quoted(str(name))}; {suggest(str(name), builtin)}")
