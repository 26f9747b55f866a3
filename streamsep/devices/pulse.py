"""PulseAudio, and PipeWire in its guise, through pactl."""

import os
import re
import shutil
import subprocess
from functools import cache

from streamsep.errors import Failure

_PATIENCE_S = 3


def pactl(*arguments: str) -> str:
    if not shutil.which("pactl"):
        raise Failure("pactl is not installed (Debian's package pulseaudio-utils has it)")
    try:
        done = subprocess.run(
            ["pactl", *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env={**os.environ, "LC_ALL": "C"},
            timeout=_PATIENCE_S,
        )
    except subprocess.TimeoutExpired:
        raise Failure("the sound server does not answer") from None
    if done.returncode:
        raise Failure(f"pactl {arguments[0]}: " + done.stderr.strip().partition("\n")[0])
    return done.stdout


@cache
def server_info() -> dict[str, str]:
    """The server's description of itself when first asked; empty if there was none."""
    try:
        return _fields(pactl("info"))
    except Failure:
        return {}


def server_rate() -> int | None:
    found = re.search(r"(\d+)Hz", server_info().get("Default Sample Specification", ""))
    return int(found[1]) if found else None


def endpoints(kind: str) -> dict[str, dict[str, str]]:
    """The server's "sinks" or "sources" by name, each with its fields."""
    found = map(_fields, pactl("list", kind).split("\n\n"))
    return {fields["Name"]: fields for fields in found if "Name" in fields}


def pin(kind: str, name: str | None = None) -> str | None:
    """Tie the streams that open from now on to one "sink" or "source", by default the present one,
    and return its name. Otherwise unplugged headphones would be replaced by the speakers."""
    variable = f"PULSE_{kind.upper()}"
    name = name or os.environ.get(variable) or server_info().get(f"Default {kind.title()}")
    if not name or name.startswith(("auto_null", "@")):  # the server has no device yet
        return None
    os.environ[variable] = name
    os.environ["PULSE_PROP"] = "application.name=streamsep node.dont-reconnect=true"
    return name


def _fields(text: str) -> dict[str, str]:
    return dict(re.findall(r"^\t?([A-Z][\w ]+): (.*)$", text, re.MULTILINE))
