"""YAML as a tree of text that remembers where each piece stood.

Scalars stay text until the key they belong to says what they mean, so `no`, `1e-3` and `"3"` need
no special cases.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from streamsep.errors import StreamsepError, suggest


class PlacedError(StreamsepError):
    """An error that already says where."""


@dataclass(frozen=True)
class Item:
    value: Any  # text, or a list or dict of Items; from Python or --set, any object
    place: str  # "file:line", or the option that gave it

    def error(self, message: str) -> PlacedError:
        return PlacedError(f"{self.place}: {message}")

    @contextmanager
    def blamed(self, prefix: str = "") -> Iterator[None]:
        """Errors raised inside are about this item."""
        try:
            yield
        except PlacedError:
            raise
        except StreamsepError as error:
            placed = self.error(f"{prefix}{error}")
            placed.exit_status = error.exit_status
            raise placed from None

    def text(self, what: str) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{what} must be a single value")
        return self.value

    def items(self) -> list["Item"]:
        """A list, or a single value as a list of one."""
        return self.value if isinstance(self.value, list) else [self]

    def mapping(self, what: str, keys: Collection[str] | None = None) -> dict[str, "Item"]:
        if not isinstance(self.value, dict):
            raise self.error(f"{what} must be a mapping of keys to values")
        for key, item in self.value.items():
            if keys is not None and key not in keys:
                raise item.error(f"unknown key '{key}' in {what}; {suggest(key, keys)}")
        return self.value

    def plain(self) -> Any:
        if isinstance(self.value, list):
            return [item.plain() if isinstance(item, Item) else item for item in self.value]
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        return self.value


def read_document(path: Path) -> Item:
    try:
        root = yaml.compose(path.read_bytes(), yaml.BaseLoader)
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise PlacedError(f"{path}:{line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise PlacedError(f"{path}: not a text file; save it as UTF-8") from None
    if root is None:
        raise PlacedError(f"{path}: the file is empty")
    return _item(root, path, root)


def _item(node: yaml.Node, path: Path, anchor: yaml.Node) -> Item:
    place = f"{path}:{anchor.start_mark.line + 1}"
    if isinstance(node, yaml.SequenceNode):
        return Item([_item(child, path, child) for child in node.value], place)
    if not isinstance(node, yaml.MappingNode):
        return Item(node.value, place)
    entries: dict[str, Item] = {}
    for key, child in node.value:
        named = _item(key, path, key)
        if named.text("a key") in entries:
            raise named.error(f"the key '{named.value}' appears twice")
        entries[named.value] = _item(child, path, key)
    return Item(entries, place)
