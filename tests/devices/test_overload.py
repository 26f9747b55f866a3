"""What the callbacks do after they have fallen behind."""

import ctypes
import resource
import sys
from collections import deque
from ctypes import CFUNCTYPE, POINTER, c_int, c_int64, c_size_t, c_ulong, c_void_p

import numpy as np
import pytest

import streamsep
from streamsep._native.engine.callback import Playback
from streamsep._native.engine.pulse import Pump
from streamsep._native.engine.ring import Ring
from streamsep.system.libraries import address_of
from tests.support import RATE, noise

PERIOD, TARGET = 160, 480  # frames: of the server's turns, and that it wants to have queued
RTKIT_LIMIT_S = 0.2


def passing_through():
    engine = streamsep.load("passthrough", RATE, channels=1)._engine
    return Playback(engine, 1, Ring(1, RATE), [0], None)


def longest_run_without_sleep(callback):
    """Seconds of calls, back to back. The call at the end of a run is left out, since a busy
    machine can stretch it."""
    function, data = callback.addresses
    call = ctypes.PYFUNCTYPE(c_int, c_void_p, c_void_p, c_ulong, c_void_p, c_ulong, c_void_p)
    x, y = noise(4 * RATE), np.zeros(4 * RATE, np.float32)
    longest = woke = 0
    while callback.seconds < 3 * RTKIT_LIMIT_S:
        longest = max(longest, callback.seconds - woke)
        sleeps = resource.getrusage(resource.RUSAGE_THREAD).ru_nvcsw
        call(function)(x.ctypes.data, y.ctypes.data, len(x), None, 0, data)
        if resource.getrusage(resource.RUSAGE_THREAD).ru_nvcsw > sleeps:
            woke = callback.seconds
    assert np.array_equal(y, x[:, 0])
    return longest


@pytest.mark.skipif(sys.platform != "linux", reason="rtkit is Linux's")
def test_under_rtkit_an_overloaded_callback_sleeps_before_it_would_be_killed():
    guarded = passing_through()
    guarded.heed_time_limit()
    assert longest_run_without_sleep(guarded) < RTKIT_LIMIT_S / 2
    assert longest_run_without_sleep(passing_through()) > RTKIT_LIMIT_S


class Server:
    """The four functions of libpulse that a pump calls, around a queue in and a queue out."""

    def __init__(self):
        self.callback, self.captured, self.queued = passing_through(), deque(), TARGET
        self._functions = [
            CFUNCTYPE(c_int, c_void_p, POINTER(c_void_p), POINTER(c_size_t))(self._peek),
            CFUNCTYPE(c_int, c_void_p)(self._drop),
            CFUNCTYPE(c_size_t, c_void_p)(lambda _: 4 * max(0, TARGET - self.queued)),
            CFUNCTYPE(c_int, c_void_p, c_void_p, c_size_t, c_void_p, c_int64, c_int)(self._write),
        ]
        self._pump = Pump(self.callback, RATE, 1, *map(address_of, self._functions))

    def turn(self, burst=1, stalled=False):
        """Play and capture some periods. Return the frames of delay in the output's queue."""
        self.queued = max(0, self.queued - burst * PERIOD)
        self.captured += [noise(PERIOD)] * burst
        if not stalled:
            on_readable, *_, data = self._pump.addresses
            CFUNCTYPE(None, c_void_p, c_size_t, c_void_p)(on_readable)(None, 0, data)
        return self.queued

    def _peek(self, _, data, size):
        block = self.captured[0] if self.captured else None
        data[0], size[0] = (None, 0) if block is None else (block.ctypes.data, block.nbytes)
        return 0

    def _drop(self, _):
        self.captured.popleft()
        return 0

    def _write(self, _, data, size, *__):
        self.queued += size // 4
        return 0


@pytest.mark.parametrize("burst", [1, 3])
def test_libpulse_loses_no_output_while_it_keeps_up(burst):
    server = Server()
    assert {server.turn(burst) for _ in range(100)} == {TARGET}
    assert server.callback.xruns == 0


@pytest.mark.parametrize("stall_s", [0.1, 2])
def test_the_input_that_piles_up_in_a_stall_does_not_stay_as_delay(stall_s):
    server, second = Server(), RATE // PERIOD
    for stalled in [False] * second + [True] * round(stall_s * second):
        server.turn(stalled=stalled)
    delays = [server.turn() for _ in range(second)]
    assert delays[0] > 2 * TARGET
    assert min(delays) > 0 and max(delays[second // 2 :]) <= TARGET + PERIOD
    assert server.callback.xruns == 1
