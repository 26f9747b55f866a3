"""Tells what we sent, coming back, from what a user did. Acting on it would close a loop."""

import time
from collections import defaultdict, deque
from collections.abc import Hashable

SEND_EVERY_S = 0.04  # the most often that one value goes to a control surface

_ECHO_S = 0.5
_REMEMBERED = 64


class Echoes:
    """Echoes come back in order, so any other value for the same key shows that there are none."""

    def __init__(self) -> None:
        self._sent: dict[Hashable, deque[tuple[float, object]]]
        self._sent = defaultdict(lambda: deque(maxlen=_REMEMBERED))

    def expect(self, key: Hashable, value: object) -> None:
        self._sent[key].append((time.monotonic() + _ECHO_S, value))

    def forget(self, key: Hashable) -> None:
        self._sent.pop(key, None)

    def is_echo(self, key: Hashable, value: object) -> bool:
        awaited, now = self._sent.get(key), time.monotonic()
        while awaited:
            until, sent = awaited.popleft()
            if sent == value and now < until:
                return True
        return False
