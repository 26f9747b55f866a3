"""Which device and which channels a user's words mean."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.devices.catalogue import choose_device
from streamsep.devices.channels import choose_channels
from streamsep.devices.device import Device, PipeWireDevice, ServerDevice
from streamsep.devices.pipewire_stream import channel_order
from streamsep.errors import StreamsepError
from streamsep.preset.description import read_preset
from streamsep.system.sound_cards import card_has_changed


def raw(name, system="ALSA", **more):
    return Device(name=name, system=system, inputs=2, outputs=2, rate=48000, **more)


def served(name, description, **more):
    names = {"name": name, "description": description}
    return ServerDevice(**names, system="PipeWire", inputs=2, outputs=0, rate=48000, **more)


DESKTOP = [
    replace(device, number=number)
    for number, device in enumerate(
        [
            raw("Scarlett 2i2: USB Audio (hw:1,0)"),
            raw("default", default_for=("input", "output")),
            served("out.scarlett.monitor", "Monitor of Scarlett 2i2", monitor=True),
            served("in.scarlett", "Scarlett 2i2"),
            served("in.pci", "Built-in System Audio", default_for=("input",)),
        ]
    )
]


@pytest.mark.parametrize(
    ("wanted", "number"),
    [
        (None, 4),
        ("default", 4),
        ("scarlett", 3),
        ("IN.PCI", 4),
        ("hw:1", 0),
        ("monit", 2),
        ("0", 0),
    ],
)
def test_the_servers_devices_come_before_the_hardware_and_the_monitors(wanted, number):
    assert choose_device(DESKTOP, wanted, "input").number == number


@pytest.mark.parametrize("wanted", [None, "system"])
def test_jack_comes_first(wanted):
    assert choose_device([*DESKTOP, raw("system", "JACK")], wanted, "input").system == "JACK"


def test_a_name_that_fits_two_is_refused():
    with pytest.raises(StreamsepError, match="3 'Scarlett 2i2', 4 'Built-in System Audio'"):
        choose_device(DESKTOP, "in.", "input")


@pytest.mark.parametrize(
    ("preset", "widths", "channels"),
    [
        ("two-talkers", [(2, 2), (2, 2)], [0, 2]),
        ("array", [(2, 2), (1, 1)], [0, 1, 2]),
        ("array", [(32, 2), (4, 4)], [0, 1, 32, 33, 34, 35]),
    ],
)
def test_each_input_gets_its_share_of_the_channels(preset, widths, channels):
    assert choose_channels(None, "", widths, [read_preset(preset)]) == channels


def test_more_inputs_than_the_preset_takes():
    with pytest.raises(StreamsepError, match="names 3 devices, but the preset takes 2"):
        choose_channels(None, "", [(1, 1)] * 3, [read_preset("two-talkers")])


@given(st.lists(st.sampled_from(["FL", "FR", "FC", "RL", "AUX0", "AUX1"]), min_size=1, max_size=10))
def test_pipewires_plugin_has_a_channel_for_each_of_the_cards(positions):
    sizes = {"inputs": len(positions), "outputs": 0, "rate": 48000}
    device = PipeWireDevice(name="", system="", positions=tuple(positions), **sizes)
    assert sorted(channel_order(device)) == list(range(len(positions)))


@pytest.mark.parametrize(
    ("device", "changed"),
    [
        ("Yeti Nano: USB Audio (hw:1,0)", False),
        ("Yeti Nano: USB Audio (hw:0,0)", True),
        ("Snowball: USB Audio (hw:1,0)", True),
        ("my_own_pcm", False),
    ],
)
def test_another_card_in_the_place_of_a_lost_one_is_noticed(tmp_path, device, changed):
    (tmp_path / "cards").write_text(
        " 0 [PCH            ]: HDA-Intel - HDA Intel PCH\n"
        "                      HDA Intel PCH at 0xf7f10000 irq 33\n"
        " 1 [Nano           ]: USB-Audio - Yeti Nano\n"
    )
    assert card_has_changed(device, tmp_path / "cards") == changed
