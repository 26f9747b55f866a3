"""Does a render take time in proportion to its length, and no more memory?

    python -m benchmarks.scaling [--seconds 60] [PRESET...]

Renders each preset at a usual length and at ten times that, in a process of its own.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from streamsep.files.writing import create_audio
from streamsep.nodes.table import TEACH
from streamsep.offline.timing import busy_signal
from streamsep.preset.description import read_preset
from streamsep.preset.library import builtin_presets

RATE = 48000
LOOP_S = 10

# A child's peak memory starts from its parent's, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def write_signal(path: Path, channels: int, seconds: int) -> Path:
    loop = busy_signal(RATE, channels, LOOP_S * RATE)
    with create_audio(path, RATE, channels, bits="16") as target:
        for start in range(0, seconds, LOOP_S):
            target.write(loop[: (seconds - start) * RATE] / 2)
    return path


def cost(name: str, seconds: int, folder: Path) -> tuple[float, float]:
    """Processor seconds, and the peak of resident memory in MB."""
    preset = read_preset(name)
    source = write_signal(folder / "in.wav", preset.inputs[0], seconds)
    command = [sys.executable, "-m", "streamsep", "render", name, source, folder / "out.wav"]
    if any(TEACH in spec.type.params for spec in preset.nodes.values()):
        lesson = write_signal(folder / "lesson.wav", 1, LOOP_S)
        command += ["--teach", lesson] * (2 if name.startswith("duet") else 1)
    report = subprocess.check_output(
        [sys.executable, "-S", "-c", _MEASURE, *map(os.fspath, command)]
    )
    processor, memory = map(float, report.split())
    return processor, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", default=list(builtin_presets()))
    parser.add_argument("--seconds", type=int, default=60, help="the usual length")
    arguments = parser.parse_args()
    print(f"{'':22}{'start s':>9}{'1x s':>9}{'10x s':>9}{'ratio':>9}{'1x MB':>9}{'10x MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.presets:
            (start, _), (short, small), (long, large) = (
                cost(name, times * arguments.seconds, Path(folder)) for times in (0, 1, 10)
            )
            # Under a tenth of a second of work is lost in the spread of start-up times.
            ratio = (long - start) / (short - start) if short - start > 0.1 else float("nan")
            figures = (start, short, long, ratio, small, large)
            print(f"{name:22}" + "".join(f"{figure:9.2f}" for figure in figures), flush=True)


if __name__ == "__main__":
    main()
