"""The sound servers' own command-line tools."""

import os
import subprocess

from streamsep.errors import Failure

_PATIENCE_S = 5


def output_of(program: str, *arguments: str) -> str:
    try:
        done = subprocess.run(
            [program, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env={**os.environ, "LC_ALL": "C"},
            timeout=_PATIENCE_S,
        )
    except FileNotFoundError:
        raise Failure(f"{program} is not installed") from None
    except subprocess.TimeoutExpired:
        raise Failure("the sound server does not answer") from None
    if done.returncode:
        raise Failure(f"{program} {arguments[0]}: " + done.stderr.strip().partition("\n")[0])
    return done.stdout
