"""Runs a command on a built scene, and scores what it wrote."""

import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.quality.audio import RATE, Audio, read
from benchmarks.quality.mixing import Scene
from benchmarks.quality.scores import SCORERS, Scores


class TrialError(Exception):
    """The command failed, or wrote something that cannot be scored."""


def run(folder: Path, scene: Scene, command: Sequence[str]) -> Audio:
    """No shell is involved: each word stays one argument, with {mix} and the like filled in."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out.wav")
        places = {path.stem: str(path) for path in folder.glob("*.wav")}
        places |= {"out": str(out), "tmp": scratch, "n": str(_wanted(scene))}
        words = [re.sub(r"{(\w+)}", lambda key: places.get(key[1], key[0]), w) for w in command]
        try:
            done = subprocess.run(words, capture_output=True, text=True, errors="replace")
        except OSError as error:
            raise TrialError(f"cannot run {words[0]}: {error.strerror}") from None
        if done.returncode:
            raise TrialError(f"{folder.name}: exit {done.returncode}: {done.stderr.strip()[-600:]}")
        if not out.exists():
            raise TrialError(f"{folder.name}: the command wrote nothing to {{out}}")
        return read(out)


def score(folder: Path, scene: Scene, out: Audio) -> Scores:
    mix = read(folder / "mix.wav")
    if len(out) != len(mix) or not np.isfinite(out).all():
        raise TrialError(f"{folder.name}: the output must be finite and as long as the input")
    needed = {"speech": 1, "ears": 2}.get(scene["score"], _wanted(scene))
    if out.shape[1] < needed:
        raise TrialError(f"{folder.name}: {needed} output channels wanted, got {out.shape[1]}")
    scored = np.ones(len(mix), bool)
    for start, end in [[0, scene.get("skip", 0)], *scene.get("ignore", [])]:
        scored[int(start * RATE) : int(end * RATE)] = False
    sources = [read(folder / f"source{k + 1}.wav")[scored] for k in range(_wanted(scene))]
    return SCORERS[scene["score"]](sources, mix[scored], out[scored])


def _wanted(scene: Scene) -> int:
    return scene.get("wanted", len(scene["sources"]))
