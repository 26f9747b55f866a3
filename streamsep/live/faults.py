"""Tells the user what the callback could only count."""

import time
from collections import defaultdict

from streamsep.live.switcher import GraphSwitcher
from streamsep.workers import Report

_QUIET_S = 30  # between two reports of the same thing


class FaultWatch:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._counts: dict[str, int] = defaultdict(int)
        self._quiet_until: dict[str, float] = defaultdict(float)

    def look_at(self, switcher: GraphSwitcher) -> None:
        self._notice(
            "the input has samples that are NaN, infinite or absurd; they are replaced by silence",
            switcher.engine.bad_samples,
        )
        for name, node in switcher.graph.nodes.items():
            self._notice(
                f"the node '{name}' put out NaN or infinity; it was silenced and reset",
                node.slot.faults,
            )

    def _notice(self, text: str, count: int) -> None:
        grown, self._counts[text] = count > self._counts[text], count
        if grown and time.monotonic() >= self._quiet_until[text]:
            self._quiet_until[text] = time.monotonic() + _QUIET_S
            self._report(text)
