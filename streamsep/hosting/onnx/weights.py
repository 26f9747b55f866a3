"""The other files that a model names for its weights. Not every version of onnxruntime checks where
they are. The package onnx could tell us, but takes seconds to import."""

import os
from collections.abc import Iterator
from pathlib import Path

from streamsep.errors import StreamsepError, quoted

# From onnx.proto: for each message, the numbers of the fields that can lead to a tensor.
_WAYS = {
    "model": {7: "graph", 20: "training", 25: "function"},
    "training": {1: "graph", 2: "graph"},
    "function": {7: "node", 11: "attribute"},
    "graph": {1: "node", 5: "tensor", 15: "sparse"},
    "node": {5: "attribute"},
    "attribute": {5: "tensor", 6: "graph", 10: "tensor", 11: "graph", 22: "sparse", 23: "sparse"},
    "sparse": {1: "tensor", 2: "tensor"},
    "tensor": {13: "entry"},  # of external_data
}
_GRAPH, _KEY, _VALUE = 7, 1, 2


def check_weights(path: Path) -> None:
    """Refuse a file that is no model, or that would read beyond its own folder."""
    from google.protobuf.message import DecodeError

    try:
        content = path.read_bytes()
        locations = set(_locations("model", content))
        if _GRAPH not in dict(_fields(content)):
            raise DecodeError
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None
    except (DecodeError, RecursionError):
        raise StreamsepError(f"{path} is not an ONNX model") from None
    folder = path.resolve().parent
    for name in map(os.fsdecode, sorted(locations)):
        target = folder if "\0" in name else Path(os.path.realpath(folder / name))
        if not target.is_relative_to(folder):
            raise StreamsepError(f"{path} would read {quoted(name)}, which is outside its folder")
        if not os.path.isfile(target):  # noqa: PTH113, which raises for a long name
            raise StreamsepError(f"{path} keeps weights in {quoted(name)}, but it is not there")


def _locations(kind: str, message: bytes) -> Iterator[bytes]:
    fields = _fields(message)
    if kind == "entry":
        if (_KEY, b"location") in fields:
            yield from (value for number, value in fields if number == _VALUE)
        return
    for number, value in fields:
        if number in _WAYS[kind]:
            yield from _locations(_WAYS[kind][number], value)


def _fields(message: bytes) -> list[tuple[int, bytes]]:
    """Those that hold bytes, text or another message, by number."""
    from google.protobuf.empty_pb2 import Empty
    from google.protobuf.unknown_fields import UnknownFieldSet

    fields = UnknownFieldSet(Empty.FromString(message))
    return [(each.field_number, each.data) for each in fields if isinstance(each.data, bytes)]
