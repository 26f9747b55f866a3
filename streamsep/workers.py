"""Threads that repeat a step."""

import threading
import time
from collections.abc import Callable

from streamsep.errors import StreamsepError

Report = Callable[[str], None]  # tells the user; any thread may call it

_BRIEF_S = 0.01  # a shorter wait need not be interruptible, and a plain sleep costs less


class Worker:
    """Calls `step` every `period` seconds. A step that fails is reported, and the next one runs:
    the sound must go on."""

    def __init__(self, name: str, step: Callable[[], None], period: float, report: Report) -> None:
        self._step, self._period, self._report = step, period, report
        self._stopping, self._alarm = False, threading.Event()
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._alarm.set()

    def stop(self, timeout: float = 1.0) -> bool:
        """Say whether the thread has ended. It may be stuck in a library."""
        self._stopping = True
        self.wake()
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def _serve(self) -> None:
        last_failure = None
        while True:
            if self._period < _BRIEF_S:
                time.sleep(self._period)
            elif self._alarm.wait(self._period):
                self._alarm.clear()
            if self._stopping:
                return
            try:
                self._step()
                last_failure = None
            except Exception as error:
                if repr(error) != last_failure:
                    self._report(self._in_words(error))
                last_failure = repr(error)

    def _in_words(self, error: Exception) -> str:
        if isinstance(error, StreamsepError):
            return str(error)
        return f"{self._thread.name}: {type(error).__name__}: {error}"


def finishes(action: Callable[[], object], seconds: float) -> bool:
    """Call something that may hang, and say whether it returned in time and without an error."""
    done = threading.Event()
    succeeded = False

    def attempt() -> None:
        nonlocal succeeded
        try:
            action()
            succeeded = True
        except Exception:
            succeeded = False
        done.set()

    threading.Thread(target=attempt, daemon=True).start()
    return done.wait(seconds) and succeeded
