import mido
import numpy as np
import pytest
import soundfile

from tests.support import noise

RATE = 16000


@pytest.fixture
def files(tmp_path):
    """Half a second of noise, and a CC at 0.25 s that only the tempo change puts there."""
    soundfile.write(tmp_path / "in.wav", noise(RATE // 2), RATE, "FLOAT")
    tempo = [mido.MetaMessage("set_tempo", tempo=250_000, time=100)]
    knob = [mido.Message("control_change", control=7, value=0, time=400)]
    tracks = list(map(mido.MidiTrack, (tempo, knob)))
    mido.MidiFile(ticks_per_beat=500, tracks=tracks).save(tmp_path / "moves.mid")
    return tmp_path / "in.wav", tmp_path / "out.wav", "--automation", tmp_path / "moves.mid"


@pytest.mark.parametrize("block", [7, 16384])
def test_a_change_begins_at_its_sample_whatever_the_latency(cli, write_preset, files, block):
    preset = write_preset(
        nodes={"late": {"type": "limiter", "lookahead_ms": 5}, "level": {"type": "gain"}},
        midi=[{"cc": 7, "param": "level.gain_db", "range": [-20, 0]}],
    )
    cli("render", preset, *files, "--block", block)
    gain = soundfile.read(files[1])[0] / soundfile.read(files[0])[0]
    assert np.flatnonzero(gain != 1)[0] == RATE // 4
    assert np.allclose(gain[RATE // 4 + RATE // 100 :], 0.1)


@pytest.mark.parametrize("length", [0, 10, 30])
def test_a_damaged_file_is_refused(cli, files, length):
    files[3].write_bytes(files[3].read_bytes()[:length])
    assert "as a MIDI file" in cli("render", "passthrough", *files, status=2).stderr
    assert not files[1].exists()


def test_chunks_of_unknown_kinds_are_skipped(cli, write_preset, files):
    plain, foreign = files[3].read_bytes(), b"XFIH\0\0\0\4MTrk"
    last = plain.rindex(b"MTrk")
    files[3].write_bytes(plain[:14] + foreign + plain[14:last] + foreign + plain[last:] + b"\0")
    preset = write_preset(nodes={"a": {"type": "gain"}}, midi=[{"cc": 7, "param": "a.gain_db"}])
    assert not cli("render", preset, *files).stderr
    assert np.abs(soundfile.read(files[1])[0][-999:]).max() < 1e-3
