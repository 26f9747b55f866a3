"""Installs a copy of the project with another Python, and runs tests in it."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def lowest_versions() -> list[str]:
    """Each `name>=version` in pyproject.toml, as a constraint `name==version`."""
    text = (ROOT / "pyproject.toml").read_text("utf-8")
    bounds = re.findall(r'"([\w-]+)>=([\w.]+)', text)
    return sorted({f"{name}=={version}" for name, version in bounds})


def check(python: str, lowest: bool, tests: list[str]) -> int:
    name = f"versions/{Path(python).name}{'-lowest' * lowest}"
    subprocess.run([ROOT / "tools/copy-project", name], cwd=ROOT, check=True)
    folder = ROOT / "build" / name
    (folder / "constraints.txt").write_text("\n".join(lowest_versions() if lowest else []))
    inside = str(folder / ".venv/bin/python")
    install = [inside, "-m", "pip", "install", "--quiet", "--no-compile", "-c", "constraints.txt"]
    for command in (
        [python, "-m", "venv", ".venv"],
        [*install, "setuptools", "Cython"],
        [*install, "--no-build-isolation", "--editable", ".[dev]"],
        [inside, "-m", "pytest", "--numprocesses=auto", "--dist=loadgroup", *tests],
    ):
        print(f"{folder.name}:", *command[1:], flush=True)
        done = subprocess.run(command, cwd=folder, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
        if done.returncode:
            break
    return done.returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lowest", action="store_true", help="of every library's versions")
    parser.add_argument("python")
    parser.add_argument("tests", nargs=argparse.REMAINDER, help="arguments for pytest")
    given = parser.parse_args()
    if not (python := shutil.which(given.python)):
        parser.error(f'there is no {given.python}; name yours with PYTHONS="..."')
    return check(str(Path(python).absolute()), given.lowest, given.tests)


if __name__ == "__main__":
    sys.exit(main())
