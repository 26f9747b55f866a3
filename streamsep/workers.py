"""Threads that repeat a step, or that make a call which may hang."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import TypeVar

from streamsep.errors import StreamsepError

Report = Callable[[str], None]  # tells the user; any thread may call it
_Result = TypeVar("_Result")


class Worker:
    """Calls `step` every `period` seconds, unless it returns another time to wait. A step that
    fails is reported, and the next one runs: the sound must go on."""

    def __init__(
        self, name: str, step: Callable[[], float | None], period: float, report: Report
    ) -> None:
        self._step, self._period, self._report = step, period, report
        self._stopping = False
        self._alarm = threading.Lock()  # waiting on an Event costs several times as much
        self._alarm.acquire()
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        with suppress(RuntimeError):  # it is about to wake already
            self._alarm.release()

    def stop(self, timeout: float = 1.0) -> bool:
        """Say whether the thread has ended. It may be stuck in a library."""
        self._stopping = True
        self.wake()
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def _serve(self) -> None:
        pause, last_failure = self._period, None
        while True:
            self._alarm.acquire(timeout=pause)
            if self._stopping:
                return
            try:
                pause, last_failure = self._step() or self._period, None
            except Exception as error:
                if repr(error) != last_failure:
                    self._report(self._in_words(error))
                last_failure = repr(error)

    def _in_words(self, error: Exception) -> str:
        if isinstance(error, StreamsepError):
            return str(error)
        return f"{self._thread.name}: {type(error).__name__}: {error}"


def in_background(action: Callable[[], _Result]) -> Future[_Result]:
    """Begin something that may hang. Unlike an executor's, its thread does not hold up the exit."""
    outcome: Future[_Result] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(action())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return outcome


def finishes_within(action: Callable[[], object], seconds: float) -> bool:
    """Call something that may hang, and say whether it returned in time and without an error."""
    outcome = in_background(action)
    return bool(wait([outcome], seconds).done) and not outcome.exception()
