"""Writing files so that nothing is lost."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from streamsep.errors import Failure, StreamsepError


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


@contextmanager
def replacing(target: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch file that becomes `target` if the block succeeds, and vanishes if not."""
    check_target(target, inputs)
    real = Path(os.path.realpath(target))
    scratch = real.with_name(f".streamsep-{secrets.token_hex(4)}.part")
    try:
        scratch.touch(exist_ok=False)
    except OSError as error:
        raise StreamsepError(f"cannot write {target}: {error.strerror}") from None
    try:
        yield scratch
        if real.exists():
            scratch.chmod(real.stat().st_mode)
        scratch.replace(real)
    except OSError as error:
        raise Failure(f"cannot write {target}: {error.strerror or error}") from None
    finally:
        scratch.unlink(missing_ok=True)
