"""What a plugin package needs to declare node types. Compiled ones also cimport plugin.pxd."""

from pathlib import Path

from streamsep.hosting.scripted import on_samples, on_spectra
from streamsep.nodes.table import NodeType, Param, Setup

__all__ = ["NodeType", "Param", "Setup", "include_path", "on_samples", "on_spectra"]


def include_path() -> list[str]:
    """Where Cython finds our declarations: `cythonize(..., include_path=include_path())`."""
    return [str(Path(__file__).parents[1])]
