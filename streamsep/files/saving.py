"""Writing files so that nothing is lost."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from streamsep.errors import Failure, StreamsepError

_OPEN_FILES = Path("/proc/self/fd")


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
    nameless = _nameless_file(real.parent)
    try:
        if nameless is None:
            named.touch(exist_ok=False)
    except OSError as error:
        raise StreamsepError(f"cannot write {target}: {error.strerror}") from None
    try:
        yield named if nameless is None else _OPEN_FILES / str(nameless)
        if nameless is not None:
            # Only with a folder's descriptor does Python follow the link. It is not used.
            os.link(_OPEN_FILES / str(nameless), named, src_dir_fd=nameless)
        if real.exists():
            named.chmod(real.stat().st_mode)
        named.replace(real)
    except OSError as error:
        raise Failure(f"cannot write {target}: {error.strerror or error}") from None
    finally:
        named.unlink(missing_ok=True)
        if nameless is not None:
            os.close(nameless)


def _nameless_file(folder: Path) -> int | None:
    """Where Linux offers one, since it vanishes even if the process is killed."""
    with suppress(OSError):
        if hasattr(os, "O_TMPFILE") and _OPEN_FILES.is_dir():
            return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666)
    return None
