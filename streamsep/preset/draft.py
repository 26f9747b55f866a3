"""Changes the text of a preset in place, so that comments, layout and encoding stay."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from streamsep.errors import StreamsepError
from streamsep.files.saving import replacing
from streamsep.preset.syntax import read_document
from streamsep.preset.text import read_text, unicode_form

Keys = Sequence[str | int]  # the way from the top of the document to a value


@dataclass
class _Span:
    """Where a value stands. The parts of a mapping are its keys and values in turn."""

    start: int
    end: int
    text: str | None = None  # of a scalar
    flow: bool = False
    parts: list["_Span"] = field(default_factory=list)

    def find(self, key: str | int) -> "_Span":
        if isinstance(key, int):
            return self.parts[key]
        return self.parts[2 * [name.text for name in self.parts[::2]].index(key) + 1]


class Draft:
    """Each change is checked: the new text must say what the old one did, but for that change."""

    def __init__(self, path: Path) -> None:
        read_document(path)  # within the limits, and with the usual errors
        content = path.read_bytes()
        self._path, self._encoding = path, read_text(path)[1] or unicode_form(content)
        self._text = content.decode(self._encoding, "replace")
        self._newline = "\r\n" if "\r\n" in self._text else "\n"
        self.tree = self._tree_of(self._text)

    def put(self, keys: Keys, name: str, value: Any) -> None:
        """Set `name` in the mapping that `keys` lead to."""
        span, mapping = self._at(keys)
        present, mapping[name] = name in mapping, _as_read(value)
        if present and span.parts:
            old = span.find(name)
            self._splice(old.start, old.end, " " * (old.start == old.end) + _spelled(value))
        else:
            self._add(span, f"{_spelled(name)}: {_spelled(value)}", dash=False)

    def append(self, name: str, value: Any) -> None:
        """Add to the list at the top level that has this name, or start that list."""
        top, item = self._at(())[0], _spelled(value)
        if isinstance(self.tree.get(name), list):
            self.tree[name].append(_as_read(value))
            self._add(top.find(name), item, dash=True)
        elif top.flow or self.tree.get(name):
            single = self.tree.get(name)
            self.put((), name, [single, value] if isinstance(single, dict) else [value])
        else:
            indent, present = " " * self._column(top.parts[0].start), name in self.tree
            self.tree[name], line = [_as_read(value)], f"{self._newline}{indent}  - {item}"
            if present:
                end = self._line_end(top.find(name).end)
                self._splice(end, end, line)
            else:
                self._add(top, f"{name}:{line}", dash=False)

    def save(self, path: Path) -> None:
        try:
            content = self._text.encode(self._encoding)
        except UnicodeError:
            raise self._refusal() from None
        with replacing(path) as scratch:
            scratch.write_bytes(content)

    def _at(self, keys: Keys) -> tuple[_Span, Any]:
        events = yaml.parse(self._text, yaml.BaseLoader)
        first = next(event for event in events if isinstance(event, yaml.NodeEvent))
        span, value = _span(first, events), self.tree
        try:
            for key in keys:
                span, value = span.find(key), value[key]
        except (LookupError, ValueError):
            raise self._refusal() from None
        return span, value

    def _add(self, span: _Span, text: str, dash: bool) -> None:
        if span.flow:
            at = span.parts[-1].end if span.parts else span.end - 1
            self._splice(at, at, ", " * bool(span.parts) + text)
        elif span.parts:
            first = span.parts[0].start
            column = self._column(self._text.rfind("-", 0, first) if dash else first)
            at = self._line_end(span.end)
            self._splice(at, at, self._newline + " " * column + "- " * dash + text)
        else:  # an alias
            raise self._refusal()

    def _column(self, index: int) -> int:
        return len(self._text[:index].rpartition("\n")[2].removeprefix("\ufeff"))

    def _line_end(self, index: int) -> int:
        return index + len(re.split("[\r\n]", self._text[index:], maxsplit=1)[0])

    def _splice(self, start: int, end: int, text: str) -> None:
        changed = self._text[:start] + text + self._text[end:]
        if self._tree_of(changed) != self.tree:
            raise self._refusal()
        self._text = changed

    def _tree_of(self, text: str) -> Any:
        try:
            return _as_read(yaml.load(text, yaml.BaseLoader))
        except yaml.YAMLError:
            raise self._refusal() from None

    def _refusal(self) -> StreamsepError:
        return StreamsepError(
            f"{self._path} has aliases or odd characters in the way, so make this change by hand"
        )


def _span(event: Any, events: Iterator[Any]) -> _Span:
    start, end = event.start_mark.index, event.end_mark.index
    if not isinstance(event, yaml.CollectionStartEvent):
        if getattr(event, "style", None) in ("|", ">"):  # these take their line ends with them
            end = len(event.end_mark.buffer[:end].rstrip())
        return _Span(start, end, getattr(event, "value", None))
    parts: list[_Span] = []
    for inner in events:
        end = inner.end_mark.index
        if isinstance(inner, yaml.CollectionEndEvent):
            break
        parts.append(_span(inner, events))
    flow = bool(event.flow_style)
    return _Span(start, end if flow else parts[-1].end, None, flow, parts)


def _as_read(value: Any) -> Any:
    """A copy in which every scalar is text, and nothing is shared."""
    if isinstance(value, dict):
        return {key: _as_read(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_read(item) for item in value]
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _spelled(value: Any) -> str:
    value = _as_read(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_spelled(k)}: {_spelled(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_spelled, value)) + "]"
    return (
        value
        if re.fullmatch(r"-?[\w./][\w./+-]*", value)
        else json.dumps(value, ensure_ascii=False)
    )
