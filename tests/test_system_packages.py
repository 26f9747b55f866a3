"""tools/system-packages, with a stand-in for apt."""

import os
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / "tools/system-packages"
LOCKED = "E: Could not get lock /var/lib/apt/lists/lock. It is held by process 1 (apt-get)"


def install(folder, step, complaint):
    """Nothing is installed yet, and the first `apt-get STEP` fails."""
    programs = {
        "id": "echo 0",
        "dpkg-query": "exit 1",
        "apt-cache": "exit 1",
        "sleep": "",
        "apt-get": f"""
            echo "$*" >> calls
            if [ "$2" = {step} ] && mkdir failed; then echo "{complaint}" >&2; exit 100; fi""",
    }
    for name, text in programs.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    env = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}
    done = subprocess.run([SCRIPT, "test"], cwd=folder, env=env, capture_output=True, text=True)
    return done, [call.split()[1] for call in (folder / "calls").read_text().splitlines()]


@pytest.mark.parametrize("step", ["update", "install"])
def test_a_lock_is_waited_for(tmp_path, step):
    done, calls = install(tmp_path, step, LOCKED)
    assert done.returncode == 0
    assert "Waiting" in done.stderr
    assert calls == ["update", step, "install"]


def test_another_failure_is_passed_on(tmp_path):
    done, calls = install(tmp_path, "install", "E: Unable to locate package git")
    assert done.returncode == 1
    assert "Unable to locate" in done.stderr
    assert calls == ["update", "install"]
