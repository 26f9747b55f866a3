"""What has been learned about one sound, and its file: a zip of model.json and .npy arrays."""

import io
import json
import math
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.files.saving import replacing

FORMAT = "streamsep-model"
VERSION = 1
SUFFIX = ".model"

_HEADER = "model.json"
_MOST_BYTES = 1 << 30
_MOST_HEADER_BYTES = 1 << 16
_MOST_MEMBERS = 64


@dataclass(frozen=True)
class Model:
    kind: str
    meta: Mapping[str, str | int | float]
    arrays: Mapping[str, NDArray[Any]]
    name: str = ""  # of the file or folder it came from; not stored

    def array(self, name: str, ndim: int) -> NDArray[Any]:
        found = self.arrays.get(name)
        if found is None or found.ndim != ndim or not found.size:
            raise self.damaged(f"it lacks a {ndim}-dimensional array '{name}'")
        return found

    def number(self, name: str) -> float:
        found = self.meta.get(name)
        if isinstance(found, bool) or not isinstance(found, int | float) or not 0 < found < 1e30:
            raise self.damaged(f"it lacks a positive number '{name}'")
        return float(found)

    def damaged(self, reason: str) -> StreamsepError:
        return _damaged(self.name, reason)


def save_model(model: Model, path: Path, inputs: Iterable[Path] = ()) -> None:
    header = {"format": FORMAT, "version": VERSION, "kind": model.kind, "meta": dict(model.meta)}
    members = {_HEADER: json.dumps(header, indent=2).encode()}
    for name, array in model.arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    with replacing(path, inputs) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so equal models make equal files.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def is_model_file(path: Path) -> bool:
    """Whether the file is meant as a model, sound or not."""
    if not path.is_file():
        return False
    with _opened(path) as file:
        return path.suffix == SUFFIX or file.read(2) == b"PK"


def load_model(path: Path) -> Model:
    with _opened(path) as file:
        if file.read(2) != b"PK":
            raise _foreign(path)
        if path.stat().st_size > _MOST_BYTES:
            raise _damaged(path, "it is larger than 1 GB")
        try:
            with zipfile.ZipFile(file) as archive:
                return _read(archive, path)
        except StreamsepError:
            raise
        except Exception:  # zipfile, zlib, json and numpy each have several ways to say so
            raise _damaged(path, "its contents cannot be read") from None


def _opened(path: Path) -> io.BufferedReader:
    try:
        return path.open("rb")
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None


def _read(archive: zipfile.ZipFile, path: Path) -> Model:
    if _HEADER not in archive.namelist():
        raise _foreign(path)
    _check_sizes(archive, path)
    header = json.loads(_content(archive, _HEADER))
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise _foreign(path)
    if header["version"] > VERSION:
        raise StreamsepError(
            f"{path} is a model of version {header['version']}, newer than this streamsep reads "
            f"({VERSION}); upgrade streamsep, or train the model again"
        )
    arrays = {
        name.removesuffix(".npy"): _array(_content(archive, name))
        for name in archive.namelist()
        if name.endswith(".npy")
    }
    if not all(np.isfinite(array).all() for array in arrays.values()):
        raise _damaged(path, "it holds numbers that are not finite")
    return Model(str(header["kind"]), dict(header["meta"]), arrays, path.stem)


def _check_sizes(archive: zipfile.ZipFile, path: Path) -> None:
    members = archive.infolist()
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise _damaged(path, "it is packed in a way that streamsep never uses")
    if sum(member.file_size for member in members) > _MOST_BYTES:
        raise _damaged(path, "it unpacks to more than 1 GB")
    if len(members) > _MOST_MEMBERS or archive.getinfo(_HEADER).file_size > _MOST_HEADER_BYTES:
        raise _damaged(path, "it holds far more than a model does")


def _content(archive: zipfile.ZipFile, name: str) -> bytes:
    """A read with a bound unpacks no more than the member's declared size, even if that lies."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def _array(content: bytes) -> NDArray[Any]:
    """Unlike numpy.load, this allocates no more than the file holds, whatever its header says."""
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype.kind not in "iufc":
        raise ValueError("not numbers")
    values = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
    return values.reshape(shape, order="F" if by_column else "C").copy()


def _foreign(path: Path) -> StreamsepError:
    return StreamsepError(f"{path} is not a streamsep model; `streamsep train` makes one")


def _damaged(name: object, reason: str) -> StreamsepError:
    return StreamsepError(f"the model {name} is damaged: {reason}; train it again")
