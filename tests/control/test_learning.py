import pytest

from streamsep.control.learning import MidiLearn
from streamsep.control.messages import Decoder
from tests.live.servers import wait_for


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
def test_learning_tells_the_kinds_of_control_apart(messages, control):
    learning, decoder = MidiLearn("level.gain_db"), Decoder()
    assert learning.result() is None
    for message in messages:
        for move in decoder.decode(message):
            learning.hear(move)
    assert str(wait_for(learning.result, "a result").control) == control
