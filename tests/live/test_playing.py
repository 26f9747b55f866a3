"""MIDI, OSC and edits, from other processes, while JACK runs."""

import socket
import threading
from functools import partial

import numpy as np
import pytest
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from tests.live.servers import PERIOD, RATE, free_port, wait_for
from tests.support import noise

RAMP = RATE // 100


def level(gain_db):
    return f"nodes:\n  level: {{type: gain, gain_db: {gain_db}}}\n"


def gains(heard, sent):
    """Sample by sample. It is smooth only if no sample was lost, repeated or delayed."""
    return heard[:, 0].astype(float) / sent[:, 0]


def signs(frames):
    return 0.25 * np.sign(noise(frames, 2))


@pytest.mark.parametrize("spacing", [RATE // 5, RATE * 3 // 5], ids=["busy", "after a rest"])
def test_a_cc_changes_the_sound_promptly_and_without_a_click(jack, start, spacing):
    start(jack.env, "passthrough", "--midi", "virtual", "--set", "level.gain_db=-60")
    count = 12
    frames = spacing * np.arange(1, count + 1) + 37
    moves = [(frame, [0xB0, 7, 0 if k % 2 else 127]) for k, frame in enumerate(frames)]
    x = signs(spacing * (count + 2))
    gain = gains(jack.play(x, moves), x)
    goals = 10 ** (np.resize([6, -60], count) / 20)
    arrivals = [
        np.argmax(np.isclose(gain[frame:], goal, rtol=1e-5))
        for frame, goal in zip(frames, goals, strict=True)
    ]
    # The quickest quarter, since a loaded machine may hold up most of the messages.
    assert RAMP - PERIOD <= np.quantile(arrivals, 0.25) <= 2 * PERIOD + RATE * 0.005 + RAMP
    assert np.abs(np.diff(gain)).max() < 1.01 * 2 / RAMP


def test_a_flood_disturbs_nothing_and_its_last_value_arrives(jack, start, write_preset):
    preset = write_preset(
        nodes={"left": {"type": "gain", "from": "input.1"}},
        outputs=["input.2", "left"],
        midi=[{"cc": 7, "param": "left.gain_db", "range": [-120, 7]}],
    )
    start(jack.env, preset, "--midi", "virtual")
    flood = [(2 * k, [0xB0, 7, k % 90]) for k in range(RATE // 2)] + [(RATE, [0xB0, 7, 100])]
    x = signs(RATE + PERIOD)
    assert np.array_equal(jack.play(x, flood)[:, 0], x[:, 1])
    wait_for(lambda: np.allclose(jack.play(x[:999])[:, 1], 0.1 * x[:999, 0]), "the last value")


def test_a_program_change_loses_no_samples(jack, start, write_preset):
    other = write_preset(level(-20).replace("level", "other"), "quiet.yaml")
    run = start(jack.env, "passthrough", other, "--midi", "virtual")
    x = signs(2 * RATE)
    gain = gains(jack.play(x, [(RATE // 4, [0xC0, 1]), (RATE // 4 + 1, [0xC0, 9])]), x)
    run.says(f"program 1: '{other.stem}'")
    assert gain[0] == 1 and gain[-1] == pytest.approx(0.1)
    assert np.diff(gain).min() > -1e-3 and np.diff(gain).max() < 1e-6


def test_an_edit_loses_no_samples_and_a_broken_one_changes_nothing(jack, start, write_preset):
    preset = write_preset(level(0))
    run, x = start(jack.env, preset), signs(RATE)
    stop = threading.Event()

    def keep_editing():
        for number in range(1, 1000):
            write_preset(level(-6 * (number % 2)).replace("level", f"level{number}"))
            run.says("applied the edit", number)
            if stop.is_set():
                return

    editor = threading.Thread(target=keep_editing)
    editor.start()
    gain = gains(jack.play(np.tile(x, (2, 1))), np.tile(x, (2, 1)))
    stop.set()
    editor.join()
    assert gain.max() == 1 and gain.min() == pytest.approx(10 ** (-6 / 20))
    assert np.abs(np.diff(gain)).max() < 1e-3

    before = jack.play(x[:999])
    write_preset(level(0).replace("gain_db", "gian_db"))
    run.says(f"{preset}:2: unknown key 'gian_db'")
    assert np.array_equal(jack.play(x[:999]), before)


def test_a_port_is_found_by_part_of_its_name_each_time_it_appears(jack, start, monkeypatch):
    from streamsep.control import rtmidi

    def turns_the_level(knobs, value, gain_db):
        knobs.send_message([0xB0, 7, value])
        return np.allclose(jack.play(x), x * 10 ** (gain_db / 20))

    run, x = start(jack.env, "passthrough", "--midi", "KNOBS"), signs(999)
    run.says("waiting for a MIDI port with 'KNOBS'")
    assert np.array_equal(jack.play(x), x)
    monkeypatch.setenv("JACK_DEFAULT_SERVER", jack.name)
    for time_plugged, (value, gain_db) in enumerate([(0, -60), (127, 6)], 1):
        knobs = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "Box of knobs")
        try:
            knobs.open_virtual_port("out")
            run.says("MIDI comes from 'Box of knobs:out'", time_plugged)
            wait_for(partial(turns_the_level, knobs, value, gain_db), f"{gain_db} dB")
        finally:
            knobs.delete()
        run.says("has gone", time_plugged)


def test_osc_sets_and_reads_on_loopback(jack, start):
    port = free_port()
    start(jack.env, "passthrough", "--osc", port)
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(30)
        client.connect(("127.0.0.1", port))
        for values in ([-20.0], []):
            message = OscMessageBuilder("/level/gain_db")
            for value in values:
                message.add_arg(value)
            client.send(message.build().dgram)
        assert OscMessage(client.recv(999)).params == [-20]
    x = signs(999)
    assert np.allclose(jack.play(x), 0.1 * x)
