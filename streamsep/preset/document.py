"""A preset as a tree of text that remembers where each piece stood.

Scalars stay text until the key they belong to says what they mean, so `no`, `1e-3` and `"3"` need
no special cases.
"""

import numbers
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

from streamsep.errors import StreamsepError, quoted, suggest

MAX_DEPTH = 32
MAX_ITEMS = 20_000  # with every alias written out


class PlacedError(StreamsepError):
    """An error that already says where."""


@dataclass(frozen=True)
class Item:
    value: Any  # text, or a list or dict of Items; from Python or --set, any object
    place: str  # "file:line", the option that gave it, or empty

    def error(self, message: str) -> PlacedError:
        return PlacedError(f"{self.place}: {message}" if self.place else message)

    def unplaced(self) -> "Item":
        """The same tree, for a file whose lines mean nothing to the user."""
        if isinstance(self.value, list):
            return Item([item.unplaced() for item in self.value], "")
        if isinstance(self.value, dict):
            return Item({key: item.unplaced() for key, item in self.value.items()}, "")
        return Item(self.value, "")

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
                raise item.unknown(key, what, keys)
        return self.value

    def unknown(self, key: str, what: str, keys: Collection[str]) -> PlacedError:
        hint = suggest(key, keys)
        if key.isdecimal() and self.value == "":
            hint = "write decimals with a point, not a comma"
        elif ":" in key or "=" in key:
            hint = "write a colon and a space between a key and its value"
        return self.error(f"unknown key {quoted(key)} in {what}; {hint}")

    def size(self) -> int:
        """The keys and values in it, where a long text counts as several."""
        if isinstance(self.value, dict):
            return 1 + sum(1 + item.size() for item in self.value.values())
        if isinstance(self.value, list):
            return 1 + sum(item.size() for item in self.value)
        return 1 + len(self.value) // 100 if isinstance(self.value, str) else 1

    def plain(self) -> Any:
        if isinstance(self.value, list):
            return [item.plain() if isinstance(item, Item) else item for item in self.value]
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        return self.value


def from_python(content: Mapping[str, Any]) -> Item:
    """The tree that the same preset would give as YAML. A place is the keys that lead there."""
    budget = iter(range(MAX_ITEMS))

    def convert(value: Any, place: str, depth: int) -> Item:
        if depth > MAX_DEPTH or next(budget, None) is None:
            raise PlacedError(f"preset: over {MAX_DEPTH} levels deep, or over {MAX_ITEMS} values")
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, Mapping):
            value = {str(k): convert(v, f"{place}[{k!r}]", depth + 1) for k, v in value.items()}
        elif isinstance(value, list | tuple):
            value = [convert(v, f"{place}[{k}]", depth + 1) for k, v in enumerate(value)]
        elif isinstance(value, PathLike):
            value = fspath(value)
        elif value is None or isinstance(value, numbers.Number):
            value = "" if value is None else str(value).lower()
        return Item(value, place)

    return convert(content, "preset", 0)
