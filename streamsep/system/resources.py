"""The cores and the memory that this process may use."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def available_bytes() -> float:
    """The least of what the machine, the container and the process' own limits leave."""
    return max(0, min(_machine(), *_containers(), *_limits()))


def _table(path: Path) -> dict[str, int]:
    """The numbers in a file of lines such as `MemFree: 12 kB`; empty where there is none."""
    try:
        rows = [line.replace(":", " ").split() for line in path.read_text().splitlines()]
    except OSError:
        return {}
    numbers = [row for row in rows if row[1:] and row[1].isdecimal()]
    return {row[0]: int(row[1]) * (1024 if "kB" in row else 1) for row in numbers}


def _machine() -> int:
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return _table(Path("/proc/meminfo")).get("MemAvailable", installed)


def _containers() -> Iterator[int]:
    own = _CGROUPS
    with suppress(OSError):
        own /= Path("/proc/self/cgroup").read_text().partition("0::/")[2].strip()
    places = [(folder / "memory.max", "anon") for folder in (own, *own.parents)]
    for limit, used in [*places, (_CGROUPS / "memory/memory.limit_in_bytes", "total_rss")]:
        with suppress(OSError, ValueError):  # absent, or "max"
            yield int(limit.read_text()) - _table(limit.with_name("memory.stat")).get(used, 0)


def _limits() -> Iterator[float]:
    status = _table(Path("/proc/self/status"))
    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit = resource.getrlimit(kind)[0]
        yield float("inf") if limit == resource.RLIM_INFINITY else limit - status.get(used, 0)
