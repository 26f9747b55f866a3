"""The table of tuned values reaches the kernels, and each of its switches acts."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import streamsep
from benchmarks import conversations
from streamsep.nodes._ilrma_tuning import RULES, overridden, tuning
from tests.ilrma.scenes import LEFT, RIGHT, during, mixed, moving_in_turns, split
from tests.support import RATE, aligned, noise, placed, speech, two_talkers


def faults():
    """A quiet room, talk, then talk that is clipped and talk with a dead microphone."""
    talk = two_talkers(8)[0]
    parts = talk, np.clip(30 * talk[:RATE], -1, 1), talk[: 2 * RATE] * [1, 0], talk[:RATE]
    return np.vstack([noise(3 * RATE, 2, level=1e-4), *parts]).astype(np.float32), {}


def newcomer():
    first, second = speech(0, 16) * during(16, (0, 9)), speech(1, 16) * during(16, (9, 16))
    return mixed(placed(first, LEFT, 0), placed(second, RIGHT, 1))[0], {"window_s": 8}


def both_move_in_turns():
    return moving_in_turns((0, -3))[: 38 * RATE], {}


def spare_microphones():
    images = (placed(speech(k, 4), np.arange(4) * step, k) for k, step in enumerate((1.7, -1.5)))
    return mixed(*images)[0], {"preset": "array", "sources": 2}


SCENES = {
    "drop_steady": faults,
    "drop_clipped": faults,
    "drop_dead": faults,
    "forget_opening": faults,
    "use_nmf": faults,
    "align_bins": faults,
    "align_bands": faults,
    "align_directions": faults,
    "pull_lone_source": newcomer,
    "reserve": newcomer,
    "tell_arrivals": newcomer,
    "name_mover": both_move_in_turns,
    "order_by_level": spare_microphones,
    "order_by_anchor": both_move_in_turns,
    "order_by_voice": both_move_in_turns,
    "rest": faults,
    "solo": faults,
}


@cache
def usual(scene):
    mix, settings = scene()
    return mix, settings, split(mix, **settings)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_can_be_switched_off(rule):
    mix, settings, y = usual(SCENES[rule])
    with overridden(**{rule: False}):
        changed = split(mix, **settings)
    assert np.isfinite(changed).all()
    assert np.linalg.norm(changed - y) > 1e-4 * np.linalg.norm(y)  # renders repeat exactly


def test_the_kernels_read_every_value_and_no_other():
    cext = Path(__file__).parents[2] / "cext"
    sources = [*cext.glob("ilrma/*/*.pxi"), cext / "nodes/ilrma.pyx"]
    sources += [cext / "ilrma/guided.pyx", cext / "nodes/guided_focus.pyx"]
    code = "".join(path.read_text("utf-8") for path in sources)
    assert set(re.findall(r'\b(?:tuning|values)(?:\.|\[")(\w+)', code)) == set(tuning())


def test_an_override_holds_for_what_is_built_within_it():
    x = two_talkers(3)[0]
    with overridden(untrusted_s=10, trusted_s=11):
        wary = streamsep.load("two-talkers", RATE)
    assert tuning()["trusted_s"] < 2
    np.testing.assert_allclose(aligned(wary, x), x[:, [0, 0]] / 2, atol=1e-5)
    assert abs(split(x) - x[:, :1] / 2).max() > 0.01


def test_the_benchmark_takes_values_and_rules():
    assert conversations.changes(["wary_s=7.5", "fit_steps=2"], ["rest"]) == {
        "wary_s": 7.5,
        "fit_steps": 2,
        "rest": False,
    }
    for wrong in ("wary=7", "wary_s", "fit_steps=2.5", "rest=False"):
        with pytest.raises(ValueError, match=wrong):
            conversations.changes([wrong], [])
