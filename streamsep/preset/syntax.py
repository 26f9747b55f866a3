"""YAML to a tree of Items. It is built from the parser's events, so no tag can run code."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from streamsep.errors import quoted
from streamsep.preset.document import MAX_DEPTH, MAX_ITEMS, Item, PlacedError
from streamsep.preset.text import read_text

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map|merge)")
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")
_MERGE = "<<"


def read_document(path: Path) -> Item:
    text, guessed = read_text(path)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise PlacedError(
            f"{path}:{line}: the control character {control[0]!a} is not text; "
            "a preset is a YAML file"
        )
    tree = _Tree(yaml.parse(text, _LOADER), path)
    try:
        root = tree.root()
    except yaml.MarkedYAMLError as error:
        raise _explained(error, text, path) from None
    except (yaml.YAMLError, ValueError, OverflowError):  # as from an escape beyond Unicode
        raise PlacedError(f"{path}: not valid YAML") from None
    if guessed and (item := tree.accented):
        message = f"{item.place}: not UTF-8, so read as {guessed}: {quoted(item.value)}"
        warnings.warn(message, stacklevel=2)
    return root


def _explained(error: yaml.MarkedYAMLError, text: str, path: Path) -> PlacedError:
    lines = text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    problem = f"not valid YAML: {error.problem}"
    if re.match(r"[ -]*\t", lines[line]):
        problem = "this line is indented with a tab; YAML needs spaces"
    elif "cannot start any token" in problem:
        problem += f", in {quoted(lines[line].strip())}"
    elif "quoted" in (error.context or "") and "\\" in lines[line]:
        problem += "; a backslash needs 'single quotes'"
    elif error.context_mark and error.context_mark.line < line:
        problem += f", {error.context} that starts on line {error.context_mark.line + 1}"
    return PlacedError(f"{path}:{line + 1}: {problem}")


class _Tree:
    def __init__(self, events: Iterator[Any], path: Path) -> None:
        self.events, self.path = events, path
        self.count = 0
        self.deepest = 0
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # each with its count and height
        self.accented: Item | None = None  # the first text that is not ASCII

    def root(self) -> Item:
        documents = [
            self.item(next(self.events), 0)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        documents = [item for item in documents if item.value != ""]
        if not documents:
            raise PlacedError(f"{self.path}: the preset is empty")
        if len(documents) > 1:
            raise documents[1].error("a second preset starts here; a file holds one")
        return documents[0]

    def item(self, event: Any, depth: int) -> Item:
        here = Item(None, f"{self.path}:{event.start_mark.line + 1}")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise here.error(f"no anchor &{event.anchor} is complete before this alias")
            value, count, height = self.anchors[event.anchor]
            self.charge(here, count, depth + height)
            return Item(value, here.place)
        if event.tag and not _PLAIN_TAG.fullmatch(event.tag):
            raise here.error(f"a preset holds plain data, so no tag {quoted(event.tag)}")
        count, deepest, self.deepest = self.count, self.deepest, depth
        self.charge(here, 1, depth)
        item = Item(self.value(event, here, depth), here.place)
        if event.anchor:
            self.anchors[event.anchor] = (item.value, self.count - count, self.deepest - depth)
        self.deepest = max(self.deepest, deepest)
        return item

    def charge(self, here: Item, count: int, depth: int) -> None:
        self.count, self.deepest = self.count + count, max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise here.error(f"nested over {MAX_DEPTH} levels deep")
        if self.count > MAX_ITEMS:
            raise here.error(f"over {MAX_ITEMS} keys and values, with aliases written out")

    def value(self, event: Any, here: Item, depth: int) -> Any:
        if isinstance(event, yaml.SequenceStartEvent):
            return list(self.children(depth))
        if isinstance(event, yaml.MappingStartEvent):
            return _mapping(self.children(depth))
        # An alias repeats a long text for nothing, and so would get round the limit on size.
        self.charge(here, len(event.value) // 100, depth)
        if not (self.accented or event.value.isascii()):
            self.accented = Item(event.value, here.place)
        return event.value

    def children(self, depth: int) -> Iterator[Item]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield self.item(event, depth + 1)


def _mapping(children: Iterator[Item]) -> dict[str, Item]:
    entries: dict[str, Item] = {}
    for key, child in zip(children, children, strict=True):
        name = key.text("a key")
        if name in entries:
            first = entries[name].place.rpartition(":")[2]
            raise key.error(f"the key {quoted(name)} appears twice, first on line {first}")
        entries[name] = Item(child.value, key.place)
    merged: dict[str, Item] = {}
    for base in entries.pop(_MERGE).items() if _MERGE in entries else ():
        for name, item in base.mapping(f"what {_MERGE} merges").items():
            merged.setdefault(name, item)
    return merged | entries
