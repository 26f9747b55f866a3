"""Multi-resolution ILRMA at the settings of Hosotani (2022), on the thesis' songs 3 and 9.

    python -m benchmarks.sidelobes CORPUS

Each figure is the mean SDR improvement over some seeds.
"""

import argparse
from pathlib import Path

import numpy as np

import streamsep
from benchmarks.quality import suites, trials
from benchmarks.quality.audio import RATE, read

THESIS = {
    "window_ms": 256,
    "hop_ms": 32,
    "bases": 10,
    "iterations": 200,
    "alignments": 0,
    "pairwise": False,
}
LEVELS_DB = [(60, 60), (70, 70), (50, 60), (70, 120)]  # the spatial model's, the source model's


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help="the full corpus of docs/quality.md")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    for folder, scene in suites.scenes(arguments.corpus, "songs"):
        if folder.name not in ("song3", "song9"):
            continue
        mix = read(folder / "mix.wav")
        for spatial, source in LEVELS_DB:
            settings = THESIS | {"sidelobe_db": spatial, "source_sidelobe_db": source}
            outputs = (
                streamsep.separate("ilrma", mix, RATE, settings=settings | {"seed": seed})
                for seed in range(arguments.seeds)
            )
            scores = [trials.score(folder, scene, y.astype(float))["sdri"] for y in outputs]
            spread = f"{min(scores):.1f} to {max(scores):.1f}"
            print(f"{folder.name} {spatial}/{source}: {np.mean(scores):.1f} ({spread})", flush=True)


if __name__ == "__main__":
    main()
