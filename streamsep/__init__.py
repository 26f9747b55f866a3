"""Separates and cleans live sound. The names in __all__ are the public interface."""

import importlib
from typing import TYPE_CHECKING, Any

from streamsep._version import VERSION
from streamsep.errors import StreamsepError

if TYPE_CHECKING:
    from streamsep.live.host import Host, run
    from streamsep.offline.task import separate
    from streamsep.processor import Processor, load

__all__ = ["Host", "Processor", "StreamsepError", "load", "run", "separate"]
__version__ = VERSION

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "Processor": "processor",
    "load": "processor",
    "separate": "offline.task",
    "Host": "live.host",
    "run": "live.host",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'streamsep' has no attribute '{name}'")
    return getattr(importlib.import_module(f"streamsep.{_HOMES[name]}"), name)
