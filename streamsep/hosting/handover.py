"""Hands blocks to Python off the callback, for NumPy nodes and ONNX models alike."""

import threading
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep._native.nodes.scripted import Scripted
from streamsep.errors import StreamsepError
from streamsep.hosting.needs import needs_of
from streamsep.nodes.table import Setup
from streamsep.system.quiet import warn

Samples = NDArray[np.float32]
Work = Callable[[Samples, Mapping[str, float]], Samples]  # frames by channels, and the parameters

METERS = {"bypassed": "1 while the input is played because the code was late or failed."}

_HOSTING = Path(__file__).parent


def scripted(setup: Setup, title: str, work: Work, block: int, outputs: int, lag: int) -> Scripted:
    """`work` answers `lag` frames late, and later still by the node's latency_ms."""
    lag += setup.frames(needs_of(setup).latency_ms)
    return Scripted(setup, _Guarded(title, work), block, outputs, lag)


def whole_hops(setup: Setup, hop: int, usual: int) -> int:
    """The frames of a block: the node's block_frames, or else the usual number of hops."""
    block = needs_of(setup).block_frames or usual * hop
    if block % hop:
        raise StreamsepError(f"block_frames must be a multiple of the hop, {hop}, not {block}")
    return block


class _Guarded:
    """Turns a failure into None, and reports each place of failure once."""

    def __init__(self, title: str, work: Work) -> None:
        self.title, self.work = title, work
        self.reported: set[tuple[type, str]] = set()

    def __call__(self, block: Samples, numbers: Mapping[str, float]) -> Samples | None:
        try:
            return self.work(block, numbers)
        except BaseException as error:
            signalled = threading.current_thread() is threading.main_thread()
            if signalled and not isinstance(error, Exception):
                raise
            self.report(error)
            return None

    def report(self, error: BaseException) -> None:
        steps = traceback.walk_tb(error.__traceback__)
        places = [(Path(frame.f_code.co_filename), line) for frame, line in steps]
        theirs = (f" at {file}:{line}" for file, line in places if _HOSTING not in file.parents)
        place = next(theirs, "")
        if (type(error), place) not in self.reported:
            self.reported.add((type(error), place))
            warn(
                f"{self.title} failed{place}, and is bypassed while it does: "
                f"{type(error).__name__}: {error}"
            )
