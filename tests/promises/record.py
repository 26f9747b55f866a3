"""Keeps what this streamsep promises, for the tests of all later ones.

    python -m tests.promises.record NAME

writes tests/promises/releases/NAME, which is never edited afterwards. It needs jackd.
"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from streamsep.plugin import include_path
from tests.instruments import write_scales
from tests.live.servers import Jack
from tests.live.terminal import Terminal
from tests.promises import addresses
from tests.promises.calling import RATE, RELEASES, command, lessons, played
from tests.promises.surface import node_types, surface

HERE = Path(__file__).parent
PROJECT = Path(include_path()[0])


def record(release, scratch):
    for part in ("presets", "models", "played"):
        (release / part).mkdir()
    seen = surface()
    for name in seen["presets"]:
        (release / f"presets/{name}.yaml").write_text(command("presets", name), "utf-8")
        _train(name, release, scratch)
    taken = {
        name: addresses.accepted(name, preset["inputs"], lessons(release, name))
        for name, preset in seen["presets"].items()
    }
    _write_json(release / "surface.json", seen)
    _write_json(release / "addresses.json", taken)

    shutil.copytree(HERE / "presets", release / "played", dirs_exist_ok=True)
    _midi_learn(scratch).rename(release / "played/learned.yaml")
    for preset in (release / "played").glob("*.yaml"):
        if preset.suffixes == [".yaml"]:
            np.save(preset.with_suffix(".npy"), played(preset, scratch))

    litter = shutil.ignore_patterns("build", "*.egg-info", "__pycache__", "*.c", "*.so")
    shutil.copytree(PROJECT / "examples", release / "examples", ignore=litter)
    _copy_declarations(Path("streamsep/plugin.pxd"), release / "include")


def _train(preset, release, scratch):
    """Small models of two synthetic instruments, if the preset can be taught."""
    kinds = re.findall(r"type: ([\w-]+)", command("presets", preset))
    if "teach" in node_types()[kinds[0]]["parameters"]:
        for number, scale in enumerate(write_scales(scratch, RATE)[:2], 1):
            model = release / f"models/{preset}.{number}.model"
            command("train", preset, scale, "-o", model, "--set", "split.bases=8")


def _midi_learn(scratch):
    """The file that the dashboard saves once it has learned a knob and a key for `passthrough`."""
    jack, silence = Jack(scratch).start(), np.zeros((2000, 2), np.float32)
    terminal = Terminal(["passthrough", "--midi", "virtual"], jack.env, scratch)
    try:
        terminal.shows("q quit")
        for keys, name, message in [
            ("", "level.gain_db", [0xB2, 74, 64]),
            ("\x1b[B", "level.mute", [0x91, 60, 99]),
        ]:
            terminal.press(f"{keys}l", until=f"Move a control for {name}")
            jack.play(silence, [(0, message)])
            terminal.shows(f"moves {name}")
    finally:
        terminal.close()
        jack.stop()
    return scratch / "my-passthrough.yaml"


def _copy_declarations(path, folder):
    """A .pxd or .h file, and all of ours that it reaches."""
    if (folder / path).exists():
        return
    text = (PROJECT / path).read_text("utf-8")
    (folder / path).parent.mkdir(parents=True, exist_ok=True)
    (folder / path).write_text(text, "utf-8")
    for module in re.findall(r"from (streamsep\S+) cimport", text):
        _copy_declarations(Path(*module.split(".")).with_suffix(".pxd"), folder)
    for header in re.findall(r'(?:extern from|#include) "([^<"]+)"', text):
        _copy_declarations(Path("streamsep/_native", header), folder)


def _write_json(path, data):
    """With a line for each innermost list or mapping."""
    innermost = r"\[[^][{}]*\]|{[^][{}]*}"
    text = json.dumps(data, indent=1)
    path.write_text(re.sub(innermost, lambda m: json.dumps(json.loads(m[0])), text) + "\n")


def main(name):
    release = RELEASES / name
    if release.exists():
        sys.exit(f"{release} exists, and what a release promised does not change")
    with tempfile.TemporaryDirectory(dir=HERE) as scratch:
        draft = Path(scratch, "draft")
        draft.mkdir()
        record(draft, Path(scratch))
        draft.rename(release)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
