import json
import re

import numpy as np
import pytest
import soundfile

from streamsep.offline.demos import DEMOS, SECONDS
from streamsep.offline.demos import RATE as DEMO_RATE
from tests.support import RATE, noise, speech


def figures(text):
    gains = re.search(r"improvement +(\S+) dB and (\S+) dB", text)
    return min(map(float, gains.groups())), float(re.search(r"latency +(\S+) ms", text)[1])


def test_the_demo_separates_its_own_scene(cli, tmp_path):
    gain, latency = figures(cli("demo", "--plot", "picture.png", cwd=tmp_path).stdout)
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
    declared = json.loads(cli("check", "two-talkers", "--json").stdout)["latency_ms"]
    assert gain > 6
    assert latency == pytest.approx(declared, abs=0.006)
    before, after = (soundfile.read(tmp_path / "demo" / n)[0] for n in ("before.wav", "after.wav"))
    assert np.corrcoef(before.T)[0, 1] > 0.4 > np.corrcoef(after.T)[0, 1]


def test_the_demo_takes_two_files(cli, tmp_path):
    files = [tmp_path / "one.flac", tmp_path / "two.wav"]
    for talker, path in enumerate(files):
        miswired = np.outer(speech(talker, 9 + 15 * talker), [0.03, -0.03])
        soundfile.write(path, miswired[:, : 1 + talker], RATE)
    assert figures(cli("demo", *files, "-o", tmp_path / "out").stdout)[0] > 6
    assert "two files or none" in cli("demo", files[0], status=2).stderr
    soundfile.write(files[0], np.zeros(100), RATE)
    assert "one.flac is silent" in cli("demo", *files, status=2).stderr


def test_bench_counts_the_learner(cli):
    report = json.loads(cli("bench", "two-talkers", "--seconds", 2, "--json").stdout)
    assert 0 < report["callback_mean"] <= report["callback_max"] >= report["callback_p999"]
    assert report["learner"] > 0
    assert report["cpu"] == pytest.approx(report["callback_mean"] + report["learner"])
    assert "not a number" in cli("bench", "passthrough", "--seconds", "nan", status=2).stderr


def test_the_headset_demo_follows_a_turning_head(cli, tmp_path):
    gain, latency = figures(cli("demo", "--preset", "headset", cwd=tmp_path).stdout)
    assert gain > 5
    assert latency == pytest.approx(8, abs=0.3)
    assert "headset" in cli("demo", "--preset", "headsets", status=2).stderr


@pytest.mark.parametrize("name", DEMOS)
def test_the_picture_compares_each_output_with_what_it_should_hold(name):
    images = np.stack([noise(SECONDS * DEMO_RATE, 2, seed) for seed in (1, 2)])
    half = SECONDS * DEMO_RATE // 2 + DEMO_RATE // 4
    perfect = {
        "two-talkers": images[::-1, :, 0].T,  # in the other order
        "headset": np.concatenate([images[0, :half], images[1, half:]]),
    }[name]
    for comparison in DEMOS[name].compare(images, perfect):
        assert np.array_equal(comparison.after, comparison.wanted)
        assert np.std(comparison.before - comparison.wanted) == pytest.approx(0.1, rel=0.05)
