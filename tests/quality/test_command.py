"""From a list of scenes to figures, with real commands."""

import json
import sys

import numpy as np
import pytest
import soundfile

from benchmarks.quality import suites, trials
from benchmarks.quality.__main__ import main
from benchmarks.quality.audio import RATE, read
from benchmarks.quality.mixing import Scene, Source
from benchmarks.quality.peers import PEERS
from benchmarks.quality.scores import SCORERS
from benchmarks.quality.spaces import Space
from tests.support import noise

COPY = ["cp", "{mix}", "{out}"]


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    """Hiss under the names of the suite `singers`. The scenes go to a folder with an odd name."""
    monkeypatch.setattr(suites, "CACHE", tmp_path / "a {out}; 'b' $(c)")
    scenes = suites.read_suites(suites.FULL)["singers"].scenes.values()
    for seed, name in enumerate(sorted({s["audio"] for scene in scenes for s in scene["sources"]})):
        path = tmp_path / f"{name}.flac"
        path.parent.mkdir(exist_ok=True)
        soundfile.write(path, noise(4 * RATE, seed=seed), RATE)
    return tmp_path


@pytest.mark.parametrize("listing", [suites.SMALL, suites.FULL], ids=lambda path: path.stem)
def test_the_lists_hold_no_key_that_would_be_ignored(listing):
    for suite in suites.read_suites(listing).values():
        assert suite.peer in (None, *PEERS)
        for scene in suite.scenes.values():
            assert scene["score"] in SCORERS
            assert scene.keys() <= Scene.__optional_keys__
            assert scene.get("space", {}).keys() <= Space.__optional_keys__
            assert all(source.keys() <= Source.__optional_keys__ for source in scene["sources"])


def test_a_scene_is_its_sources_at_their_levels(corpus):
    folder, _ = next(suites.scenes(corpus, "singers"))
    mix, voice, rain = (read(folder / f"{name}.wav") for name in ("mix", "source1", "source2"))
    assert len(mix) == 14 * RATE
    below_db = 20 * np.log10([rain.std(), (mix - voice - rain).std()] / voice.std())
    assert below_db == pytest.approx([-20, -50], abs=0.2)


@pytest.mark.slow
def test_a_copy_gains_nothing(corpus, capsys):
    main(["singers", "--corpus", str(corpus), "--json", "--", *COPY])
    report = json.loads(capsys.readouterr().out)
    assert report == {"suite": "singers", "command": "cp", "sdri": 0, "si_sdri": 0}


def test_a_build_that_fails_leaves_no_scene_behind(corpus):
    rain = corpus / "noise/rain.flac"
    hidden = rain.rename(corpus / "hidden")
    with pytest.raises(FileNotFoundError, match="rain"):
        next(suites.scenes(corpus, "singers"))
    hidden.rename(rain)
    assert (next(suites.scenes(corpus, "singers"))[0] / "mix.wav").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ([sys.executable, "-c", "exit('no luck')"], "exit 1: no luck"),
        (["no such program"], "cannot run no such program"),
        (["echo", "x", ">", "{out}"], "wrote nothing"),
        (["cp", "{corpus}/noise/rain.flac", "{out}"], "as long as the input"),
    ],
)
def test_a_command_that_fails_is_named(corpus, command, cause):
    words = [word.replace("{corpus}", str(corpus)) for word in command]
    with pytest.raises(trials.TrialError, match=cause):
        main(["singers", "--corpus", str(corpus), "--", *words])


def test_a_suite_of_the_full_corpus_asks_for_it(capsys):
    with pytest.raises(SystemExit):
        main(["talkers"])
    assert "need --corpus" in capsys.readouterr().err
