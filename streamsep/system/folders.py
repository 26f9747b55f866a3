"""Tells when a file is saved, replaced or removed in some folders. Only Linux does."""

import ctypes
import os
import select
import sys
from contextlib import suppress
from pathlib import Path

# IN_ATTRIB, IN_CLOSE_WRITE, IN_MOVED_FROM, IN_MOVED_TO, IN_CREATE and IN_DELETE. Not IN_MODIFY,
# which a recording in the same folder would raise all the time.
_EVENTS = 0x4 | 0x8 | 0x40 | 0x80 | 0x100 | 0x200


class FolderWatch:
    """One thread calls wait() until it is False."""

    def __init__(self) -> None:
        self._libc = ctypes.CDLL(None)
        self._events = self._libc.inotify_init1(os.O_CLOEXEC) if sys.platform == "linux" else -1
        self._stopped, self._stop = os.pipe()
        self._waiting = select.poll()
        for descriptor in {self._events, self._stopped} - {-1}:
            self._waiting.register(descriptor, select.POLLIN)

    def add(self, folder: Path) -> bool:
        """Say whether it is watched now. Changes made over a network go unnoticed even so."""
        return self._events >= 0 and (
            self._libc.inotify_add_watch(self._events, os.fsencode(folder), _EVENTS) >= 0
        )

    def wait(self) -> bool:
        """Until something has changed. False once it is closed."""
        if self._stopped not in dict(self._waiting.poll()):
            os.read(self._events, 1 << 16)
            return True
        events, self._events = self._events, -1
        for descriptor in (events, self._stopped):
            with suppress(OSError):
                os.close(descriptor)
        return False

    def close(self) -> None:
        stop, self._stop = self._stop, -1
        if stop >= 0:
            os.write(stop, b".")  # a forked child would hold the pipe open
            os.close(stop)
