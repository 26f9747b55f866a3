"""The entry point: the commands, and errors as a line on standard error."""

import importlib
import io
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from streamsep._version import VERSION
from streamsep.cli.output import print_notice, warn
from streamsep.errors import StreamsepError
from streamsep.system.libraries import divert_c_output
from streamsep.system.process import unwind_on_ending_signals

# Each is the function of that name in the module of that name.
COMMANDS = (
    "run",
    "render",
    "separate",
    "train",
    "check",
    "bench",
    "demo",
    "devices",
    "doctor",
    "presets",
    "nodes",
)


def _show_version(asked: bool) -> None:
    if asked:
        from streamsep._native.dsp.memory import simd_path

        print(f"streamsep {VERSION} ({simd_path()})")
        raise typer.Exit


def _top(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the vector code in use.",
        ),
    ] = False,
) -> None:
    """Separate and clean live sound. Try `streamsep demo`, then `streamsep doctor`."""


def _application() -> typer.Typer:
    app = typer.Typer(
        callback=_top,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in COMMANDS:
        app.command()(getattr(importlib.import_module(f"streamsep.cli.{name}"), name))
    return app


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    warn(str(message))


def main() -> None:
    # Idle BLAS threads spin for longer than most commands take.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    unwind_on_ending_signals()
    divert_c_output()
    try:
        _application()(prog_name="streamsep")
    except Exception as error:
        if os.environ.get("STREAMSEP_TRACEBACK"):
            raise
        if isinstance(error, StreamsepError):
            message, status = str(error), error.exit_status
        else:
            message = f"{type(error).__name__}: {error}\nSTREAMSEP_TRACEBACK=1 shows where."
            status = 1
        print_notice(message)
        sys.exit(status)
