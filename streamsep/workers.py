"""Threads that repeat a step, or that make a call which may hang."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import TypeVar

from streamsep.errors import StreamsepError

Report = Callable[[str], None]  # tells the user; any thread may call it
_Result = TypeVar("_Result")


class Alarm:
    """One thread sleeps on it. Any other may ring it, and so may a signal handler."""

    def __init__(self) -> None:
        self._silent = threading.Lock()  # waiting on an Event costs several times as much
        self._silent.acquire()

    def ring(self) -> None:
        with suppress(RuntimeError):  # it has been rung already
            self._silent.release()

    def sleep(self, seconds: float) -> None:
        """No longer than until it rings, or not at all if it has rung since the last sleep."""
        self._silent.acquire(timeout=min(seconds, threading.TIMEOUT_MAX))


class Worker:
    """Calls `step` every `period` seconds, unless it returns another time to wait. A step that
    fails is reported, and the next one runs: the sound must go on. Ringing `alarm` wakes it."""

    def __init__(
        self,
        name: str,
        step: Callable[[], float | None],
        period: float,
        report: Report,
        alarm: Alarm | None = None,
    ) -> None:
        self._step, self._period, self._report = step, period, report
        self._stopping = False
        self._alarm = alarm or Alarm()
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._alarm.ring()

    def stop(self, timeout: float = 1.0) -> bool:
        """Say whether the thread has ended. It may be stuck in a library."""
        self._stopping = True
        self.wake()
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def _serve(self) -> None:
        pause, last_failure = self._period, None
        while True:
            self._alarm.sleep(pause)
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


def relay(name: str, wait: Callable[[], bool], action: Callable[[], None]) -> None:
    """Act whenever `wait` returns, on a thread that ends when it returns False."""

    def serve() -> None:
        while wait():
            action()

    threading.Thread(target=serve, name=name, daemon=True).start()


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
