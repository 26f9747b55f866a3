import time
from types import SimpleNamespace

import pytest

from streamsep.control.learning import MidiLearn
from streamsep.control.messages import Decoder


@pytest.fixture
def learned(monkeypatch):
    def after(messages):
        learning, decoder = MidiLearn("level.gain_db"), Decoder()
        assert learning.result() is None
        for message in messages:
            for move in decoder.decode(message):
                learning.hear(move)
        later = SimpleNamespace(monotonic=lambda: time.monotonic() + 2)
        monkeypatch.setattr("streamsep.control.learning.time", later)
        return learning.result()

    return after


@pytest.mark.parametrize(
    ("messages", "control"),
    [
        ([[0xB0, 7, 1], [0xB0, 7, 2]], "cc 7"),
        ([[0xB0, 7, 1], [0xB0, 39, 2]], "cc14 7"),
        ([[0xB0, 99, 1], [0xB0, 98, 2], [0xB0, 6, 2], [0xB0, 38, 2]], "nrpn 130"),
        ([[0x80, 59, 0], [0x90, 60, 9]], "note 60"),
        ([[0xE0, 1, 1]], "bend"),
    ],
)
def test_learning_tells_the_kinds_of_control_apart(learned, messages, control):
    assert str(learned(messages).control) == control


@pytest.mark.parametrize(
    ("values", "mode"),
    [
        ([1, 1, 2, 1, 127, 127], "relative"),
        ([1, 1, 1], "relative"),
        ([65, 65, 63, 63, 61], "relative-offset"),
        ([1, 1, 65, 65], "relative-signed"),
        ([1, 2, 3, 2, 1], None),
        ([62, 63, 64, 65], None),
        ([127, 0, 127, 0], None),
        ([127, 127], None),
    ],
)
def test_learning_tells_encoders_from_knobs_and_buttons(learned, values, mode):
    assert learned([[0xB2, 16, value] for value in values]) == (("cc", 16), 3, mode)
