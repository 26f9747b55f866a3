"""Signals, the standard streams and the exit. Only the command line may touch them."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn


def unwind_on_ending_signals() -> None:
    """As Ctrl-C does. Unwinding, rather than dying, removes half-written files."""
    for ending in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(ending) == signal.SIG_DFL:
            signal.signal(ending, lambda number, _: sys.exit(128 + number))


def call_on_ending_signals(action: Callable[[], None]) -> None:
    """In place of ending. Under nohup, a hang-up stays ignored."""
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if ending != signal.SIGHUP or signal.getsignal(ending) != signal.SIG_IGN:
            signal.signal(ending, lambda *_: action())


def kill_after(seconds: int) -> None:
    """The last resort, which works even while a library holds the GIL."""
    signal.alarm(seconds)


def exit_at_once(status: int) -> NoReturn:
    """Without the libraries' own clean-up."""
    sys.stdout.flush()
    os._exit(status)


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
