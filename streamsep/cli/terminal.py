"""Keeps the terminal for our own messages."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def libraries_silenced() -> Iterator[None]:
    """ALSA, JACK and RtMidi print about everything that they probe. Within this block only Python
    reaches standard error, unless STREAMSEP_TRACEBACK is set."""
    if os.environ.get("STREAMSEP_TRACEBACK"):
        yield
        return
    streams = sys.stderr, sys.__stderr__
    sys.stderr.flush()
    with os.fdopen(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace") as ours:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        sys.stderr = sys.__stderr__ = ours  # type: ignore[misc]
        try:
            yield
        finally:
            os.dup2(ours.fileno(), 2)
            sys.stderr, sys.__stderr__ = streams  # type: ignore[misc]
