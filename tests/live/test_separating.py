"""`streamsep run two-talkers`, `headset` and `podcast` on recorded speech."""

import signal
from contextlib import closing

import numpy as np
import pytest
import soundfile

from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.guide import test_podcast as podcast
from tests.guide.scenes import gain, span, talkers
from tests.live.servers import Jack
from tests.support import RATE, improvement, two_talkers

WITH_A_STALLED_LEARNER = """
from streamsep.live.switcher import GraphSwitcher
from streamsep.cli.main import main

GraphSwitcher._run_learners = lambda _, learners: [learner.stall() for learner in learners]
main()
"""


@pytest.fixture(scope="module")
def jack(tmp_path_factory):
    with closing(Jack(tmp_path_factory.mktemp("home"))) as server:
        yield server.start(RATE, 128)


def test_live_separates_as_render_does(jack, start, cli, tmp_path):
    (mix, sources), latency = two_talkers(10), Graph(read_preset("two-talkers"), RATE, 2).latency
    run = start(jack.env, "two-talkers", "--no-ui")
    live = jack.play(np.pad(mix, [(0, latency), (0, 0)]))[latency:]
    run.ends(signal.SIGINT)
    soundfile.write(tmp_path / "mix.wav", mix, RATE, "FLOAT")
    cli("render", "two-talkers", tmp_path / "mix.wav", tmp_path / "out.wav")
    rendered = soundfile.read(tmp_path / "out.wav")[0]
    gains = [improvement(sources, mix, outputs, skip_s=4) for outputs in (live, rendered)]
    assert gains[0] > max(8, gains[1] - 2)
    assert "identical" not in run.output


def test_a_stalled_learner_changes_neither_the_flow_nor_the_latency(jack, start):
    run = start(jack.env, "two-talkers", program=("-c", WITH_A_STALLED_LEARNER))
    mix, latency = two_talkers(3)[0], Graph(read_preset("two-talkers"), RATE, 2).latency
    heard, sent = jack.play(mix)[latency:].sum(axis=1), mix[:-latency, 0]
    # Having learned nothing, the outputs share the first microphone between them.
    share = heard @ sent / (sent @ sent)
    assert share > 0.5
    assert np.abs(heard - share * sent).max() < 0.01 * np.abs(sent).max()
    assert "late jobs 0" not in run.says("late jobs").output
    run.says("split cannot keep up")


@pytest.mark.parametrize("program", [(), ("-c", WITH_A_STALLED_LEARNER)], ids=["", "stalled"])
def test_the_headset_follows_a_turning_head(jack, start, program):
    images, latency = talkers(head="turning"), Graph(read_preset("headset"), RATE, 2).latency
    run = start(jack.env, "headset", "--no-ui", **({"program": program} if program else {}))
    mix = sum(images).astype(np.float32)
    live = jack.play(np.pad(mix, [(0, latency), (0, 0)]))[latency:]
    run.ends(signal.SIGINT)
    assert gain(images[0], mix, live, span(1, 4)) > 4
    assert gain(images[1], mix, live, span(4.5)) > 4


def test_the_podcast_gives_each_microphone_its_person(jack, start):
    latency = Graph(read_preset("podcast"), RATE, 2).latency
    run = start(jack.env, "podcast", "--no-ui", "--input-channels", "1-2")
    live = jack.play(np.pad(np.float32(podcast.MIX), [(0, latency), (0, 0)]))[latency:]
    run.ends(signal.SIGINT)
    assert podcast.gains_db(live).min() > 6
    assert "warning" not in run.output
