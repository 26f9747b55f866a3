import pytest

from streamsep.devices.feedback import both_built_in


@pytest.mark.parametrize(
    ("microphone", "speakers", "howls"),
    [
        ("MacBook Pro Microphone", "MacBook Pro Speakers", True),
        ("MacBook Pro Microphone", "External Headphones", False),
        ("Built-in Audio analog-input-internal-mic", "Built-in Audio analog-output-speaker", True),
        ("Built-in Audio analog-input-internal-mic", "Built-in Audio output-headphones", False),
        ("HDA Intel PCH: ALC257 Analog (hw:0,0)", "HDA Intel PCH: ALC257 Analog (hw:0,0)", True),
        ("Scarlett 2i2 USB", "MacBook Pro Speakers", False),
        ("system", "system", False),
    ],
)
def test_a_laptop_into_its_own_speakers(microphone, speakers, howls):
    assert both_built_in(microphone, speakers) == howls
