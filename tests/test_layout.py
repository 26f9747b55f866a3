"""Imports run one way, as docs/architecture.md says."""

import ast
from pathlib import Path

import streamsep

PACKAGE = Path(streamsep.__file__).parent

# From the top. A part may import its own layer and those below it.
LAYERS = [
    {"__init__", "__main__", "plugin"},
    {"cli"},
    {"control", "offline"},
    {"processor"},
    {"audio"},
    {"preset"},
    {"nodes", "hosting"},
    {"learn"},
    {"files", "_native"},
    {"cores", "workers", "memory", "errors", "_version"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "streamsep")


def test_nothing_imports_from_above():
    upward = [
        (path.relative_to(PACKAGE), part)
        for path in PACKAGE.rglob("*.py")
        for part in imported_parts(path)
        if DEPTH[part] < DEPTH[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    ]
    assert not upward
