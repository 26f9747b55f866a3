"""An inverted channel on its way to a mixer or a device with one output."""

from contextlib import closing

import numpy as np
import pytest

from streamsep.live.player import PresetPlayer
from streamsep.live.polarity import polarity_checks
from streamsep.live.programs import read_programs
from streamsep.live.tap import Tap
from tests.support import RATE, noise


@pytest.mark.parametrize(("mixed", "bypass"), [(False, False), (False, True), (True, False)])
def test_the_voice_keeps_its_level_through_a_pause_and_after_a_repair(write_preset, mixed, bypass):
    reports, voice = [], noise(RATE // 2)
    preset = write_preset(nodes={"all": {"type": "mix", "outputs": 1 if mixed else 2}})
    player = PresetPlayer(read_programs([preset], {}, ()), RATE, 2, 1, 0, reports.append)
    player.set_monitor(None, bypass)
    tap = Tap(player.format, reports.append, polarity_checks(player, [0, 1], reports.append))

    def heard(block, times):
        for _ in range(times):
            out = player.switcher.engine.process(block.astype(np.float32))
            tap.ring.write(np.hstack([out[:, :-1], block]).astype(np.float32))
            tap.recent()
        return out[:, -1].std() / voice.std()

    with closing(player):
        level = heard(voice * [1, 1], 1)
        assert heard(voice * [1, -1], 5) == pytest.approx(level, rel=0.02)
        heard(noise(RATE // 2, 2, level=1e-4), 4)
        assert heard(voice * [1, -1], 1) == pytest.approx(level, rel=0.02)
        assert heard(voice * [1, 1], 5) == pytest.approx(level, rel=0.02)
    assert level > 1
    assert [report.partition(";")[0] for report in reports] == [
        f"{'input' if mixed else 'output'} 2 is inverted"
    ]
