"""Finds a preset by built-in name or by path."""

from importlib import resources
from pathlib import Path

from streamsep.errors import StreamsepError, suggest


def builtin_presets() -> dict[str, Path]:
    folder = Path(str(resources.files("streamsep.presets")))
    return {path.stem: path for path in sorted(folder.glob("*.yaml"), key=lambda p: p.stem)}


def find_preset(name: str | Path) -> Path:
    builtin = builtin_presets()
    if isinstance(name, str) and name in builtin:
        return builtin[name]
    path = Path(name)
    if path.exists():
        return path
    if path.suffix or len(path.parts) > 1:
        raise StreamsepError(f"there is no preset file {path}")
    raise StreamsepError(f"no preset is called '{name}'; {suggest(str(name), builtin)}")
