"""Where a recording begins and ends."""

import numpy as np
import pytest
import soundfile

from streamsep.live.switcher import StreamFormat
from streamsep.live.tap import Tap
from tests.support import RATE, noise


@pytest.fixture
def tap():
    tap = Tap(StreamFormat(RATE, 1, 1, 2, 0), print)
    yield tap
    tap.close()


def test_it_holds_what_came_between_the_two_key_presses(tap, tmp_path):
    before, during, after = (noise(500, 2, seed=seed) for seed in range(3))
    tap.start({})
    tap.ring.write(before)
    tap.record("output", tmp_path / "out.wav")
    tap.ring.write(during)
    tap.stop_recording()
    tap.ring.write(after)
    tap.close()
    assert np.array_equal(soundfile.read(tmp_path / "out.wav")[0], during[:, 0])


def test_those_asked_for_at_the_start_hold_the_first_frame(tap, tmp_path):
    paths, x = {side: tmp_path / f"{side}.wav" for side in ("output", "input")}, noise(500, 2)
    tap.ring.write(x)
    tap.start(paths)
    tap.close()
    assert np.array_equal(np.transpose([soundfile.read(path)[0] for path in paths.values()]), x)
