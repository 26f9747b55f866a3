"""`streamsep.run` inside someone else's program. Each test is such a program."""

import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
import soundfile

import streamsep
from tests.live.desktops import PipeWireAlsa
from tests.live.servers import PATIENCE_S, RATE, end, wait_for
from tests.support import noise
from tests.test_manual import blocks

EXAMPLE = Path(__file__).parents[2] / "examples" / "look_around.py"
PRELUDE = """
import ctypes, os, signal, subprocess, sys, threading, time, warnings
import streamsep

def process_state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return (
        *(handlers, signal.getitimer(signal.ITIMER_REAL), signal.pthread_sigmask(0, [])),
        *(sys.getswitchinterval(), os.getpriority(os.PRIO_PROCESS, 0), os.fstat(2).st_ino),
        subprocess.check_output("env"),
    )

def hears(host, text):
    while not any(text in notice for notice in host.notices()):
        host.wait(0.05)

def refusal(action, *arguments, **options):
    try:
        action(*arguments, **options)
    except streamsep.StreamsepError as error:
        return str(error)
    return "no error"

def handover():
    os.mkdir("yours")
    while os.path.exists("yours"):
        time.sleep(0.02)
"""


class Program:
    def __init__(self, code, env, folder, flags):
        self._turn, self._log = folder / "yours", folder / "log"
        command = [sys.executable, *flags, "-c", PRELUDE + textwrap.dedent(code)]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, env=env, cwd=folder, stdout=log, stderr=log)

    def __enter__(self):
        """While the program waits in handover()."""
        wait_for(lambda: self._turn.exists() or self.process.poll() is not None, "the program")
        assert self._turn.exists(), self._log.read_text()

    def __exit__(self, *_):
        self._turn.rmdir()

    def ends(self, printing=""):
        wait_for(lambda: self.process.poll() is not None, self._log.read_text, 2 * PATIENCE_S)
        assert (self.process.returncode, self._log.read_text()) == (0, printing)


@pytest.fixture
def launch(tmp_path):
    programs = []

    def launched(env, code, flags=("-W", "error")):
        programs.append(Program(code, env, tmp_path, flags))
        return programs[-1]

    yield launched
    for program in programs:
        end(program.process, signal.SIGKILL)


def test_a_program_sets_gets_meters_and_records(jack, launch, tmp_path):
    code = """
    with streamsep.run("passthrough", input="system", output="system", midi="virtual") as host:
        assert (host.rate, host.inputs, host.outputs, host.latency) == (48000, 2, 2, 0)
        host.set("level.gain_db", -20)
        host.record("out.wav", inputs="in.wav")
        handover()
        assert host.get("level.gain_db") == 6  # by MIDI
        host.stop_recording()
        hears(host, "input 2 is dead")
        assert "must be a number from" in refusal(host.set, "level.gain_db", 999)
        assert "no folder" in refusal(host.record, "nowhere/out.wav")
        assert "open already" in refusal(streamsep.run, "passthrough")
        assert not host.wait(0)
    assert host.wait() and "closed" in refusal(host.set, "level.gain_db", 0)
    """
    x = noise(2 * RATE) * np.float32([1, 0])
    with (program := launch(jack.env, code)):
        heard = jack.play(x, [(len(x) - 1000, [0xB0, 7, 127])])[:RATE]
    program.ends()
    assert np.allclose(heard, 0.1 * x[:RATE])
    out, raw = (soundfile.read(tmp_path / name)[0] for name in ("out.wav", "in.wav"))
    start = np.flatnonzero(raw[:, 0])[0]
    assert np.array_equal(raw[start:][: len(x)], x)
    assert np.array_equal(out[start:][:RATE], heard)


def test_runs_follow_each_other_on_any_thread_and_leave_the_process_alone(jack, launch, tmp_path):
    soundfile.write(tmp_path / "ones.wav", [1.0] * (RATE // 10), RATE, "FLOAT")
    code = """
    def play(gain_db):
        preset = {"nodes": {"level": {"type": "gain", "gain_db": gain_db}}}
        with streamsep.run(preset, input="ones.wav", record=f"{-gain_db}.wav") as host:
            assert host.wait() and process_state() == before

    before, shown = process_state(), warnings.showwarning
    assert "no output device 'phones'" in refusal(streamsep.run, "denoise", output="phones")
    play(-20)
    (thread := threading.Thread(target=play, args=[-40])).start()
    thread.join()
    assert (process_state(), warnings.showwarning) == (before, shown)
    ctypes.CDLL(None).warnx(b"C prints again")

    import sounddevice
    host = streamsep.run("passthrough", input="ones.wav", loop=True, record="0.wav")
    while host.meters()["output.peak_db"][0] < -1:
        host.wait(0.05)
    assert sounddevice.query_devices()
    """
    name = Path(sys.executable).name
    launch(jack.env, code).ends(f"{name}: C prints again\n")
    peaks = [soundfile.read(tmp_path / f"{db}.wav")[0].max() for db in (20, 40, 0)]
    assert peaks == pytest.approx([0.1, 0.01, 1])


def test_only_our_own_warnings_become_notices(jack, launch):
    code = """
    from streamsep.plugin import on_samples

    @on_samples()
    def broken(samples):
        raise ValueError("no sound today")

    with streamsep.run({"nodes": {"a": {"type": broken}}}) as host:
        hears(host, "no sound today")
        warnings.warn_explicit("its own", UserWarning, "program.py", 1)
    """
    launch(jack.env, code, flags=()).ends("program.py:1: UserWarning: its own\n")


def test_a_full_disk_is_an_error_at_the_end(jack, launch):
    code = """
    import resource
    host = streamsep.run("passthrough")
    resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))
    host.record("out.wav")
    hears(host, "ended after")
    assert "File too large" in refusal(host.close)
    """
    launch(jack.env, code).ends()


def test_a_frozen_server_is_an_error_until_it_thaws(own_jack, launch):
    code = """
    import streamsep.live.host
    patience, streamsep.live.host._ANSWER_S = streamsep.live.host._ANSWER_S, 4
    before = process_state()
    assert "does not answer" in refusal(streamsep.run, "passthrough")
    assert process_state() == before
    streamsep.live.host._ANSWER_S = patience
    handover()
    with streamsep.run("passthrough"):
        handover()
    """
    jack, x = own_jack.start(), noise(4000, 2)
    jack.process.send_signal(signal.SIGSTOP)
    try:
        with (program := launch(jack.env, code)):
            jack.process.send_signal(signal.SIGCONT)
    finally:
        jack.process.send_signal(signal.SIGCONT)
    with program:
        assert np.array_equal(jack.play(x), x)
    program.ends()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_a_program_outlives_its_server_and_exits(own_jack, launch, how):
    code = """
    with streamsep.run("passthrough", midi="virtual") as host:
        handover()
        hears(host, "lost the audio device")
    print("it goes on")
    """
    jack = own_jack.start()
    try:
        with (program := launch(jack.env, code)):
            jack.process.send_signal(how)
        program.ends("it goes on\n")
    finally:
        jack.process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("desktop", [PipeWireAlsa], indirect=True)  # aimed by the environment
def test_a_desktop_gets_eight_people_as_one_microphone(desktop, launch, tmp_path):
    soundfile.write(tmp_path / "eight.wav", np.full((RATE, 8), 0.01), RATE, "FLOAT")
    code = """
    before, mixer = process_state(), {"nodes": {"mix": {"type": "mix", "outputs": 1}}}
    with streamsep.run(mixer, input="eight.wav", loop=True, virtual_mic=True) as host:
        hears(host, "streamsep_mic")
        while abs(host.meters()["output.peak_db"][0] + 21.9) > 0.2:
            host.wait(0.05)
        assert process_state() == before
    """
    launch(desktop.env, code).ends()


def test_the_example_looks_around(jack):
    done = subprocess.run(
        [sys.executable, EXAMPLE], env=jack.env, capture_output=True, text=True, check=True
    )
    assert [int(line[11:14]) for line in done.stdout.splitlines()] == [-60, -30, 0, 30, 60]


def test_the_manual_works_as_written(jack, launch, tmp_path):
    (code,) = blocks("python.md", "py")
    launch(jack.env, code.replace("wait(10)", "wait(0.2)") + "assert levels.shape == (2,)").ends()
    assert soundfile.info(tmp_path / "take.wav").channels == 2


@pytest.mark.parametrize(
    ("preset", "options", "cause"),
    [
        (3, {}, "a preset is a name"),
        ("headsett", {}, "did you mean 'headset'"),
        ("headset", {"settings": {"splt.look_deg": 0}}, "did you mean 'split'"),
        ("headset", {"rate": 44100.5}, "rate must be a whole number"),
        ("headset", {"ceiling_db": 6}, "ceiling_db must be"),
        ("headset", {"midi": True}, "midi must be a name"),
        ("headset", {"record": 1}, "record must be a file"),
        ("headset", {"record": "take.mp3"}, "recordings are WAV"),
        (
            "headset",
            {"virtual_mic": True, "output": "phones"},
            "^`virtual_mic` is the output, .* `output`$",
        ),
    ],
)
def test_bad_arguments_are_refused_before_any_device_is_opened(preset, options, cause):
    with pytest.raises(streamsep.StreamsepError, match=cause):
        streamsep.run(preset, **options)
