"""Shared libraries: their names, where they are, where they print, and second copies of them."""

import ctypes
import os
import platform
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ALSA_LIBRARY = "libasound.so.2"
JACK_LIBRARY = "libjack.so.0"
PULSE_LIBRARY = "libpulse.so.0"
LILV_LIBRARIES = ("liblilv-0.so.0", "liblilv-0.0.dylib")
LADSPA_PATTERN = "*.so"


class _SymbolInfo(ctypes.Structure):
    _fields_ = (("file", ctypes.c_char_p), ("rest", ctypes.c_void_p * 3))


def ladspa_folders() -> tuple[str, ...]:
    return _plugin_folders("ladspa")


def lv2_folders() -> tuple[str, ...]:
    return _plugin_folders("lv2")


def _plugin_folders(name: str) -> tuple[str, ...]:
    """The usual ones, on Linux and macOS."""
    return (
        f"~/.{name}",
        f"/usr/local/lib/{name}",
        f"/usr/local/lib64/{name}",
        f"/usr/lib/{name}",
        f"/usr/lib64/{name}",
        f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/{name}",
        f"~/Library/Audio/Plug-Ins/{name.upper()}",
        f"/Library/Audio/Plug-Ins/{name.upper()}",
    )


def divert_c_output() -> None:
    """Plugins print, and standard output may be carrying sound or JSON. So C's `stdout` becomes its
    `stderr`, for good. Python's own is not C's."""
    if sys.platform == "darwin" or platform.libc_ver()[0] == "glibc":
        names = ("__stdoutp", "__stderrp") if sys.platform == "darwin" else ("stdout", "stderr")
        output, errors = (ctypes.c_void_p.in_dll(ctypes.CDLL(None), name) for name in names)
        output.value = errors.value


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
