"""A live run as the foreground job of a terminal: signals, printing and the exit status."""

import os
import sys
import threading
import warnings
from typing import NoReturn

import typer

from streamsep.cli.output import print_notice, progress, warn
from streamsep.devices.route import RouteRequest
from streamsep.errors import printable
from streamsep.learn.teach import progress_shown
from streamsep.live.priorities import DISPLAY_NICENESS
from streamsep.live.programs import Program
from streamsep.live.run import FEEDBACK, Options, Run
from streamsep.live.status import Status, clock
from streamsep.system import priority, process

_STATUS_S = 5.0
_CLOSING_S = 8


def run_in_foreground(
    programs: list[Program], request: RouteRequest, options: Options, dashboard: bool
) -> NoReturn:
    with process.libraries_silenced():
        interactive = dashboard and os.isatty(0) and os.isatty(1) and sys.stderr.isatty()
        with progress_shown(progress):
            run = Run(programs, request, options)
        try:
            _warn_of_feedback(run, interactive)
            run.start()
            _dedicate_process_to(run)
            if not (interactive and _show_dashboard(run)):
                _print_status_lines(run)
        finally:
            process.kill_after(_CLOSING_S)
            try:
                run.close()
            finally:
                _print_notices(run)
    status = int(run.devices.tap.failure is not None)
    if run.exit_would_hang:
        process.exit_at_once(status)
    raise typer.Exit(status)


def _warn_of_feedback(run: Run, interactive: bool) -> None:
    if run.may_feed_back:
        warn(FEEDBACK)
        if interactive and not typer.confirm("Start anyway?", err=True):
            raise typer.Exit


def _dedicate_process_to(run: Run) -> None:
    process.call_on_ending_signals(run.request_stop)
    warnings.showwarning = lambda message, *_, **__: run.report(str(message))
    priority.step_back(threading.get_native_id(), DISPLAY_NICENESS)
    sys.setswitchinterval(0.001)  # so that MIDI does not wait for the dashboard to draw


def _show_dashboard(run: Run) -> bool:
    """Say whether it lasted to the end."""
    from streamsep.dashboard.app import Dashboard

    dashboard = Dashboard(run)
    dashboard.run()
    for notice in dashboard.notices_shown:  # so that they stay on the terminal
        print_notice(notice)
    if dashboard.return_code:
        print_notice("the dashboard has failed; the sound goes on until Ctrl-C")
    return not dashboard.return_code


def _print_status_lines(run: Run) -> None:
    run.wait_for_sound()
    status, due = Status(run), _STATUS_S
    print(printable(f"{status.route()}, {status.latency()}"), flush=True)
    while not run.over:
        run.wait_for_news(due - run.elapsed)
        _print_notices(run)
        if run.elapsed >= due:
            parts = (clock(run.elapsed), status.levels(), *status.health(), status.recording())
            print(printable("  ".join(parts).rstrip()), flush=True)
            due = run.elapsed + _STATUS_S


def _print_notices(run: Run) -> None:
    while not run.notices.empty():
        print_notice(run.notices.get())
