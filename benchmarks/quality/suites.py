"""The lists of scenes, each built on first use and then kept under build/."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import yaml

from benchmarks.quality.audio import RATE
from benchmarks.quality.mixing import Scene, build

HERE = Path(__file__).resolve().parent
CACHE = HERE.parents[1] / "build" / "quality"
SMALL, FULL = HERE / "small.yaml", HERE / "full.yaml"
BUILDERS = ("audio.py", "mixing.py", "spaces.py", "small_corpus.py")  # an edit outdates the cache


@dataclass(frozen=True)
class Suite:
    scenes: dict[str, Scene]
    render: str | None  # the preset that it is for, with any flags of `streamsep render`
    peer: str | None  # one of peers.PEERS


def read_suites(listing: Path) -> dict[str, Suite]:
    """A suite's other keys are defaults for its scenes."""
    suites = {}
    for name, keys in yaml.safe_load(listing.read_text("utf-8")).items():
        listed, render, peer = (keys.pop(key, None) for key in ("scenes", "render", "peer"))
        suites[name] = Suite({title: keys | own for title, own in listed.items()}, render, peer)
    return suites


def scenes(corpus: Path, name: str, rate: int = RATE) -> Iterator[tuple[Path, Scene]]:
    """Each scene of a suite, with the folder of its files."""
    suite = (read_suites(SMALL) | read_suites(FULL))[name]
    for title, scene in suite.scenes.items():
        recipe = (corpus.resolve(), scene, rate)
        yield cached(title, recipe, partial(build, corpus, scene, rate=rate)), scene


def cached(name: str, recipe: object, fill: Callable[[Path], None]) -> Path:
    """A folder that `fill` has written to the end, for this recipe and this code."""
    code = [(HERE / builder).read_bytes() for builder in BUILDERS]
    folder = CACHE / hashlib.sha256(repr((recipe, code)).encode()).hexdigest()[:12] / name
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch, name)
            draft.mkdir()
            fill(draft)
            if not folder.exists():  # another run may have been quicker
                draft.rename(folder)
    return folder
