"""How long until `--help` has answered, and until `run` is making sound?

    python -m benchmarks.startup [--tries 10] [PRESET...]

Each time runs from the start of the process. For `run` it ends with the first line, which is
printed once a JACK server of the benchmark's own has called back. Bytecode is cached, as it is
after an installation. For scale, the same is done for Python alone, and for importing NumPy.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time

from streamsep.cli.output import print_table
from tests.live.servers import Jack, end


def first_line_after(arguments: list[str], env: dict[str, str]) -> float:
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], env=env, stdout=subprocess.PIPE) as process:
        assert process.stdout and process.stdout.readline(), f"{arguments} printed nothing"
        seconds = time.perf_counter() - began
        if "run" in arguments:
            end(process)
        process.stdout.read()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("presets", nargs="*", default=["two-talkers", "headset", "denoise"])
    parser.add_argument("--tries", type=int, default=10)
    arguments = parser.parse_args()
    commands = {
        "python": ["-c", "print()"],
        "import numpy": ["-c", "import numpy; print()"],
        "streamsep --help": ["-m", "streamsep", "--help"],
        **{f"streamsep run {name}": ["-m", "streamsep", "run", name] for name in arguments.presets},
    }
    with tempfile.TemporaryDirectory() as folder:
        jack = Jack(folder).start()
        env = jack.env | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        try:
            rounds = [
                [first_line_after(command, env) for command in commands.values()]
                for _ in range(1 + arguments.tries)  # the first fills the caches
            ]
        finally:
            jack.stop()
    rows = [
        (name, f"{1000 * statistics.median(times):.0f}", f"{1000 * min(times):.0f}")
        for name, *times in zip(commands, *rounds[1:], strict=True)
    ]
    print_table([("command", "median ms", "least ms"), *rows])


if __name__ == "__main__":
    main()
