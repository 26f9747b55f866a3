"""Shared libraries: their names, where they are, and second copies of them."""

import ctypes
import os
import shutil
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ALSA_LIBRARY = "libasound.so.2"
JACK_LIBRARY = "libjack.so.0"
PULSE_LIBRARY = "libpulse.so.0"
LADSPA_PATTERN = "*.so"


class _SymbolInfo(ctypes.Structure):
    _fields_ = (("file", ctypes.c_char_p), ("rest", ctypes.c_void_p * 3))


def ladspa_folders() -> tuple[str, ...]:
    """The usual ones, on Linux and macOS."""
    return (
        "~/.ladspa",
        "/usr/local/lib/ladspa",
        "/usr/local/lib64/ladspa",
        "/usr/lib/ladspa",
        "/usr/lib64/ladspa",
        f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/ladspa",
        "~/Library/Audio/Plug-Ins/LADSPA",
        "/Library/Audio/Plug-Ins/LADSPA",
    )


def address_of(function: object) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0  # type: ignore[arg-type]


@contextmanager
def copy_of_library(address: int) -> Iterator[str]:
    """A path to load within the block: a copy of the library that holds this function.

    The loader knows a library by its file, so a copy starts with a state of its own.
    """
    info = _SymbolInfo()
    ctypes.CDLL(None).dladdr(ctypes.c_void_p(address), ctypes.byref(info))
    original = Path(os.fsdecode(info.file))
    with tempfile.NamedTemporaryFile(prefix=f"{original.name}-") as copy:
        shutil.copyfile(original, copy.name)
        yield copy.name
