"""Keeps a run from printing inside someone else's program, whose own output must go on."""

import ctypes
import os
import platform
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]
_listeners: list[Callable[[str], None]] = []


def warn(message: str) -> None:
    """Within `warnings_sent_to`, no filter can drop this one or turn it into an error."""
    if listeners := _listeners[-1:]:
        listeners[0](message)
    else:
        warnings.warn(message, stacklevel=2)


@contextmanager
def warnings_sent_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Those of this package, from any thread. Others are shown as before."""
    before = warnings.showwarning

    def show(message: Warning | str, category: Any, filename: str, *rest: Any, **more: Any) -> None:
        if listener in _listeners and Path(filename).is_relative_to(_PACKAGE):
            listener(str(message))
        else:
            before(message, category, filename, *rest, **more)

    _listeners.append(listener)
    warnings.showwarning = show
    try:
        yield
    finally:
        _listeners.remove(listener)
        if warnings.showwarning is show:  # else the program has put its own on top
            warnings.showwarning = before


@contextmanager
def c_errors_dropped() -> Iterator[None]:
    """ALSA, JACK and PortAudio print about all that they probe, and PortAudio offers no way to stop
    it. So C's `stderr` points nowhere, unless STREAMSEP_TRACEBACK is set. File descriptor 2, which
    Python and child processes write to, stays as it is."""
    name = "__stderrp" if sys.platform == "darwin" else "stderr"
    writable = sys.platform == "darwin" or platform.libc_ver()[0] == "glibc"
    if not writable or os.environ.get("STREAMSEP_TRACEBACK"):
        yield
        return
    stream = ctypes.c_void_p.in_dll(ctypes.CDLL(None), name)
    before = stream.value
    stream.value = _nowhere() or before
    try:
        yield
    finally:
        stream.value = before


@cache
def _nowhere() -> int | None:
    """Never closed, since another thread may be writing to it."""
    fopen = ctypes.CDLL(None).fopen
    fopen.restype = ctypes.c_void_p
    return fopen(os.fsencode(os.devnull), b"we")
