"""Shares work among the processor's cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from streamsep.system.resources import available_cores

Item = TypeVar("Item")
Result = TypeVar("Result")


def allowed_cores() -> int:
    """The cores that this process may run on, or OMP_NUM_THREADS if that is fewer."""
    cores, limit = available_cores(), os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(limit)) if limit.isdecimal() and int(limit) else cores


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The results in order. `work` gains only where it releases the GIL, and must not nest."""
    items, cores = list(items), allowed_cores()
    if min(cores, len(items)) < 2:
        return [work(item) for item in items]
    return list(_pool(cores, os.getpid()).map(work, items))


def slices(length: int, size: int) -> list[slice]:
    """Cuts that do not depend on the number of cores, so that results do not either."""
    return [slice(start, min(length, start + size)) for start in range(0, length, size)]


@cache
def _pool(cores: int, process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(cores, "streamsep")
