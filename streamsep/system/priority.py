"""The priority of threads, which Linux alone leaves to the program. A thread is named by its
native id."""

import os
import resource
import sys
from contextlib import suppress
from typing import Any

from streamsep.errors import Failure

BY_RTKIT = "rtkit"

_PRIORITY = 10  # below that of the sound servers, on which the callback depends
_RTKIT = "org.freedesktop.RealtimeKit1"
_PATIENCE_S = 1.0


def make_real_time(thread: int) -> str:
    """Say who granted it, or raise Failure with the reason and the remedy."""
    if sys.platform != "linux":
        return "the system"
    if os.sched_getscheduler(thread) & ~os.SCHED_RESET_ON_FORK in (os.SCHED_FIFO, os.SCHED_RR):
        return "the sound server"
    allowed = resource.getrlimit(resource.RLIMIT_RTPRIO)[0]
    priority = allowed if 0 < allowed < _PRIORITY else _PRIORITY
    with suppress(OSError):
        policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
        os.sched_setscheduler(thread, policy, os.sched_param(priority))
        return "your own rights"
    _ask_rtkit(thread)
    return BY_RTKIT


def step_back(thread: int, niceness: int) -> None:
    """Rank a thread this far below the calling one. That needs no rights."""
    if sys.platform == "linux":
        with suppress(OSError):  # it has ended, or is lower already
            os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, 0) + niceness)


def _ask_rtkit(thread: int) -> None:
    """The desktop's broker. It wants a limit on how long the thread may run without sleeping."""
    import jeepney
    from jeepney.io.blocking import open_dbus_connection
    from jeepney.wrappers import unwrap_msg

    rtkit = jeepney.DBusAddress("/" + _RTKIT.replace(".", "/"), _RTKIT, _RTKIT)
    try:
        with open_dbus_connection("SYSTEM") as bus:

            def call(message: Any) -> Any:
                return unwrap_msg(bus.send_and_get_reply(message, timeout=_PATIENCE_S))

            highest, longest = (
                call(jeepney.Properties(rtkit).get(name))[0][1]
                for name in ("MaxRealtimePriority", "RTTimeUSecMax")
            )
            if not 0 <= resource.getrlimit(resource.RLIMIT_RTTIME)[1] <= longest:
                resource.setrlimit(resource.RLIMIT_RTTIME, (longest, longest))
            wish = (thread, min(_PRIORITY, highest))
            call(jeepney.new_method_call(rtkit, "MakeThreadRealtime", "tu", wish))
    except (OSError, RuntimeError, ValueError, jeepney.DBusErrorResponse) as error:
        refused = isinstance(error, jeepney.DBusErrorResponse) and "Unknown" not in error.name
        raise Failure(
            f"{'rtkit refuses it' if refused else 'rtkit does not run'}; "
            f"{'run from the desktop session' if refused else 'install rtkit'}, "
            "or give yourself `rtprio 95` in /etc/security/limits.d and log in again"
        ) from None
