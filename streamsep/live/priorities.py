"""Ranks a run's threads: the callbacks, then the learners, then whatever shows the run."""

import threading
from collections.abc import Iterable
from contextlib import suppress

from streamsep.devices.streams import Stream
from streamsep.errors import Failure
from streamsep.system import priority
from streamsep.workers import Report

DISPLAY_NICENESS = 5
_LEARNER_NICENESS = 2  # only if the callbacks have no better than the usual priority


class Priorities:
    """A stream's thread is known only from its first call, and learners come and go."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._ranked: set[Stream] = set()
        self._refused = False

    def look_at(self, streams: Iterable[Stream]) -> None:
        running = {stream for stream in streams if stream.callback.thread}
        for stream in running - self._ranked:
            with suppress(ProcessLookupError):  # it has just ended
                self._raise(stream)
        self._ranked = running
        if self._refused:
            for learner in threading.enumerate():
                if learner.name == "learner" and learner.native_id:
                    priority.step_back(learner.native_id, _LEARNER_NICENESS)

    def _raise(self, stream: Stream) -> None:
        try:
            if priority.make_real_time(stream.callback.thread) == priority.BY_RTKIT:
                stream.callback.heed_time_limit()
        except Failure as error:
            if not self._refused:
                self._report(f"no real-time priority, so a busy machine may cause gaps: {error}")
            self._refused = True
