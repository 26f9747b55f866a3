"""Writing files so that nothing is lost."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from streamsep.errors import Failure, StreamsepError
from streamsep.system.files import nameless_file


def check_target(target: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that cannot be written, or that is one of the inputs."""
    if not target.parent.is_dir():
        raise StreamsepError(f"cannot write {target}: there is no folder {target.parent}")
    if not target.exists():
        return
    if not target.is_file():
        raise StreamsepError(f"cannot write {target}: it is not a regular file")
    if any(path.exists() and target.samefile(path) for path in inputs):
        raise StreamsepError(f"{target} is also an input; choose another name for the output")
    if not os.access(target, os.W_OK):
        raise StreamsepError(f"cannot write {target}: it is read-only")


@contextmanager
def replacing(target: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch file that becomes `target` if the block succeeds, and vanishes if not."""
    check_target(target, inputs)
    real = Path(os.path.realpath(target))
    named = real.with_name(f".streamsep-{secrets.token_hex(4)}.part")
    nameless = nameless_file(real.parent)
    try:
        if nameless is None:
            named.touch(exist_ok=False)
    except OSError as error:
        raise StreamsepError(f"cannot write {target}: {error.strerror}") from None
    try:
        yield named if nameless is None else nameless.path
        if nameless is not None:
            nameless.give_name(named)
        if real.exists():
            named.chmod(real.stat().st_mode)
        named.replace(real)
    except OSError as error:
        raise Failure(f"cannot write {target}: {error.strerror or error}") from None
    finally:
        named.unlink(missing_ok=True)
        if nameless is not None:
            nameless.close()


def unused_name(path: Path) -> Path:
    """The path itself, or else NAME-2, NAME-3, ..."""
    free, number = path, 1
    while os.path.lexists(free):
        number += 1
        free = path.with_stem(f"{path.stem}-{number}")
    return free
