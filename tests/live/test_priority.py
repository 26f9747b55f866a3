"""Real-time priority, for a user without the right to it. rtkit is a mock on a private bus."""

import ctypes
import os
import resource
import signal
import threading
from contextlib import closing
from pathlib import Path

import jeepney
import pytest
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

from tests.live.desktops import Desktop
from tests.live.servers import wait_for

LIMITS = {"MaxRealtimePriority": ("i", 7), "RTTimeUSecMax": ("x", 200_000)}
DROP_CAPABILITY, SYS_NICE = 24, 23


def without_the_right():
    resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
    ctypes.CDLL(None).prctl(DROP_CAPABILITY, SYS_NICE, 0, 0, 0)  # which root would have


class Rtkit:
    def __init__(self, address):
        self.asked, self.refusing, self._closing = [], False, False
        self._bus = open_dbus_connection(address)
        self._bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.RealtimeKit1"))
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()
        self._bus.close()

    def _serve(self):
        while not self._closing:
            try:
                call = self._bus.receive(timeout=0.05)
            except TimeoutError:
                continue
            member = call.header.fields.get(jeepney.HeaderFields.member)
            if member == "Get":
                self._bus.send(jeepney.new_method_return(call, "v", (LIMITS[call.body[1]],)))
            elif member == "MakeThreadRealtime" and self.refusing:
                self._bus.send(jeepney.new_error(call, "org.freedesktop.DBus.Error.AccessDenied"))
            elif member == "MakeThreadRealtime":
                self._bus.send(jeepney.new_method_return(call))
                self.asked.append((call.header.fields[jeepney.HeaderFields.signature], *call.body))


@pytest.fixture
def rtkit(jack):
    with closing(Desktop()) as desktop:
        address = desktop.start().env["DBUS_SYSTEM_BUS_ADDRESS"]
        with closing(Rtkit(address)) as mock:
            mock.env = jack.env | {"DBUS_SYSTEM_BUS_ADDRESS": address}
            yield mock


def threads_of(run):
    return [int(task.name) for task in Path(f"/proc/{run.process.pid}/task").iterdir()]


def test_rtkit_is_asked_on_its_terms(rtkit, start):
    run = start(rtkit.env, "passthrough", preexec_fn=without_the_right)
    ((signature, thread, priority),) = wait_for(lambda: rtkit.asked, "the request")
    assert (signature, priority) == ("tu", 7)
    assert thread in threads_of(run) and thread != run.process.pid
    assert resource.prlimit(run.process.pid, resource.RLIMIT_RTTIME) == (200_000, 200_000)
    run.ends(signal.SIGINT)
    assert "priority" not in run.output


def test_a_refusal_is_reported(rtkit, start):
    rtkit.refusing = True
    start(rtkit.env, "passthrough", preexec_fn=without_the_right).says("rtkit refuses it")


def test_without_rtkit_learners_still_rank_between_the_callback_and_the_display(jack, start):
    run = start(jack.env, "two-talkers", preexec_fn=without_the_right)
    run.says("no real-time priority").says("install rtkit")

    def niceness(thread):
        return os.getpriority(os.PRIO_PROCESS, thread) - os.getpriority(os.PRIO_PROCESS, 0)

    wait_for(lambda: {niceness(t) for t in threads_of(run)} == {0, 2, 5}, "three ranks")
    assert niceness(run.process.pid) == 5
