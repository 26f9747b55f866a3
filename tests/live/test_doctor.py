import re
import shlex
import signal

import numpy as np

from tests.live.servers import RATE, without_servers
from tests.support import noise


def test_it_reports_on_a_card_and_its_suggestion_runs(pipewire, cli, start, tmp_path):
    layout, (left, right) = "aux0,aux1,aux2,aux3", noise(RATE, 2, level=0.1).T
    pipewire.plug_in("card", layout)
    sound = np.stack([left, 0 * left, left, np.clip(10 * right, -1, 1)], axis=1)
    with pipewire.playing("card", layout, sound=sound):
        options = {"env": pipewire.env, "cwd": tmp_path}
        report = cli("doctor", "--input", "card", "--seconds", 2, **options).stdout
    assert not list(tmp_path.iterdir())
    for subject in ("PortAudio +ok", "sound server +ok +PipeWire at", "priority", "MIDI"):
        assert re.search(f"^{subject}", report, re.MULTILINE), report
    problems = re.findall(r"^Channel (\d) is (\w+)", report, re.MULTILINE)
    assert problems == [("2", "dead"), ("3", "identical"), ("4", "clipping")]
    suggestion = shlex.split(report.splitlines()[-1])[2:]
    assert suggestion == ["two-talkers", "--input", "card.monitor", "--input-channels", "1,4"]
    start(pipewire.env, *suggestion).ends(signal.SIGINT)


def test_it_names_the_remedy_when_portaudio_is_missing(cli, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    env = without_servers(tmp_path) | {"PYTHONPATH": str(tmp_path)}
    report = cli("doctor", env=env, status=1).stdout
    assert re.search("PortAudio +problem .*install libportaudio2", report)
    assert re.search("libsndfile +ok", report)
