"""Each guide's commands work in the order given, on a desktop with an interface and headphones."""

import re
import shlex
import signal
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from streamsep.cli.options import chosen_preset, trial_graph
from tests.instruments import tunes
from tests.live.servers import wait_for
from tests.support import RATE, noise, placed, speech

DOCS = Path(__file__).parents[2] / "docs"
SOCKETS = "front-left,front-right,rear-left,rear-right"
SECONDS = 4
TAKE_BYTES = 2 * 48000 * 4  # for each channel of a recording: two seconds
# What a healthy run may say.
NOTICES = re.compile("no real-time priority|other programs can now|aligned |in step|spread over")


def at_close_microphones():
    turns = np.arange(SECONDS * RATE) // RATE % 2
    host = placed(speech(0, SECONDS) * (turns == 0), (0, 18), 0) * [1, 0.3]
    return host + placed(speech(1, SECONDS) * (turns == 1), (18, 0), 1) * [0.3, 1]


def at_microphones_together():
    delays = [(0, 3, 5, 2), (0, -2, -4, -1)]
    return sum(placed(speech(k, SECONDS), delays[k], k) for k in range(2))


def of_players():
    oboe, cello = tunes()
    return 10 * (placed(oboe, (0, 3), 0) + placed(cello, (0, -2), 1))


# The preset that its table of settings is for, and what its microphones hear.
GUIDES = {
    "podcast.md": ("podcast", at_close_microphones),
    "calls.md": ("denoise", at_close_microphones),
    "table.md": ("two-talkers", at_microphones_together),
    "headset.md": ("headset", at_microphones_together),
    "instrument.md": ("duet", of_players),
}


@pytest.fixture(scope="module")
def desk(pipewire):
    pipewire.plug_in("usb", SOCKETS)
    pipewire.plug_in("headphones")
    return pipewire


def play(desk, start, arguments, folder):
    """Until it is heard where it should be, and has recorded enough for the next step."""
    run = start(desk.env, *arguments, cwd=folder)
    heard_at = "streamsep_mic" if "--virtual-mic" in arguments else "headphones.monitor"
    wait_for(lambda: desk.record(heard_at, 0.5).std(0).min() > 1e-4, "sound in both ears")
    for option, name in pairwise(arguments):
        if option.startswith("--record"):
            size = soundfile.info(take := folder / name).channels * TAKE_BYTES
            wait_for(lambda take=take, size=size: take.stat().st_size > size, name)
    run.ends(signal.SIGINT)
    return run.output


@pytest.mark.parametrize("page", GUIDES)
def test_a_guide_can_be_followed(desk, start, cli, tmp_path, page):
    text, heard = (DOCS / page).read_text("utf-8"), GUIDES[page][1]()
    heard = np.pad(heard, [(0, 0), (0, 4 - heard.shape[1])]) + noise(len(heard), 4, level=1e-4)
    brought = {"host.wav": heard[:, 0], "guest.wav": heard[800:, 1], "ears.wav": heard[:, :2]}
    for name, sound in brought.items():
        soundfile.write(tmp_path / name, sound, RATE, "FLOAT")

    commands = re.findall("^    streamsep (.*)", text, re.MULTILINE)
    assert commands
    with desk.playing("usb", SOCKETS, sound=resample_poly(heard, 3, 1)):
        for command, *arguments in map(shlex.split, commands):
            if command == "run":
                said = play(desk, start, arguments, tmp_path)
            else:
                said = cli(command, *arguments, env=desk.env, cwd=tmp_path).stderr
            for notice in re.findall("^streamsep: .*", said, re.MULTILINE):
                assert NOTICES.search(notice), (command, *arguments)

    for name in re.findall(r"`([\w/-]+\.wav)`", text):
        assert soundfile.read(tmp_path / name)[0].std() > 1e-4, name


@pytest.mark.parametrize("page", GUIDES)
def test_the_settings_that_a_guide_offers(page):
    table = (DOCS / page).read_text("utf-8").partition("| You want | Set |")[2]
    settings = re.findall(r"`(\w+\.\w+=[^`]+)`", table)
    graph = trial_graph(chosen_preset(GUIDES[page][0], settings, None), RATE, None)
    rows = re.findall(r"^\|.*\| (`.*)", table, re.MULTILINE)
    assert rows
    for row in rows:
        params = [graph.find(address)[1] for address in re.findall(r"`([\w.]+)=", row)]
        assert all(param.live for param in params) != ("only at the start" in row), row
