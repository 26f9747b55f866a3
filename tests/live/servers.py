"""Real sound servers for the tests, and programs that run against them."""

import fcntl
import itertools
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

RATE, PERIOD = 48000, 256
PATIENCE_S = 40  # for what takes a fraction of a second on an idle machine


def wait_for(condition, what, seconds=PATIENCE_S):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, (
            f"waited in vain for {what() if callable(what) else what}"
        )
        time.sleep(0.02)
    return result


def end(process, how=signal.SIGTERM, patience=10):
    process.send_signal(how)
    try:
        process.wait(patience)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as spare:
        spare.bind(("127.0.0.1", 0))
        return spare.getsockname()[1]


def start_quietly(*command, **options):
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )


def without_servers(folder):
    """An environment that reaches none of the user's own servers."""
    env = {
        k: v for k, v in os.environ.items() if not k.startswith(("PULSE_", "PIPEWIRE_", "DBUS_"))
    }
    env |= dict.fromkeys(
        ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME"), str(folder)
    )
    return env | {
        "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/bus",
        "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/bus",
        "PULSE_SERVER": f"unix:{folder}/pulse/native",
        "JACK_DEFAULT_SERVER": "streamsep-none",
        "JACK_NO_START_SERVER": "1",
        "JACK_NO_AUDIO_RESERVATION": "1",
    }


def claim_jack_name():
    """A name that no other test uses, and the open file whose lock says so. Names are used again,
    because each killed server with a new one takes one of only eight places."""
    for number in itertools.count():
        name = f"streamsep-test-{number}"
        lock = Path(tempfile.gettempdir(), f"{name}-{os.getuid()}.lock").open("w")  # noqa: SIM115
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.close()
        else:
            return name, lock


class Jack:
    """In synchronous mode it waits for slow clients, so samples are exact on a loaded machine."""

    def __init__(self, folder):
        self.name, self._lock = claim_jack_name()
        self.env = without_servers(folder) | {"JACK_DEFAULT_SERVER": self.name}
        self.process = None

    def start(self, rate=RATE, period=PERIOD, mode="-r -S"):
        command = f"jackd -n {self.name} {mode} -t 5000 -d dummy -r {rate} -p {period}".split()
        for _ in range(4):  # a start after an unclean stop can hang
            # It shares the lock, so the name stays taken if it outlives this process.
            self.process = start_quietly(*command, env=self.env, pass_fds=[self._lock.fileno()])
            waiter = start_quietly("jack_wait", "-w", "-t", "5", env=self.env)
            try:
                if waiter.wait(8) == 0 and self.process.poll() is None:
                    return self
            except subprocess.TimeoutExpired:
                end(waiter, signal.SIGKILL)
            self.stop(signal.SIGKILL)
        raise AssertionError("jackd does not start")

    def stop(self, how=signal.SIGTERM, patience=10):
        if self.process:
            end(self.process, how, patience)
            self.process = None

    def close(self):
        self.stop()
        self._lock.close()

    def ports(self):
        return subprocess.run(["jack_lsp"], env=self.env, capture_output=True, text=True).stdout

    def play(self, samples, midi=(), source="streamsep", port="streamsep-midi:in"):
        """Send audio, and MIDI as (frame, bytes), from another process; return what comes out."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "take.npz")
            events = np.array([[frame, *message, -1][:4] for frame, message in midi], int)
            np.savez(path, samples=samples, events=events.reshape(-1, 4))
            command = [sys.executable, Path(__file__).with_name("patch.py"), path, source, port]
            subprocess.run(command, env=self.env, check=True, timeout=200)
            return np.load(path)["heard"]


class RunProcess:
    """`streamsep run`, or another command line that ends in it, with its output in a file."""

    def __init__(self, arguments, env, folder, program=("-m", "streamsep"), **options):
        self.log = Path(tempfile.mkstemp(".log", dir=folder)[1])
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, *program, "run", *map(str, arguments)],
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **options,
            )

    @property
    def output(self):
        return self.log.read_text()

    def says(self, text, times=1):
        wait_for(
            lambda: self.output.count(text) >= times or self.process.poll() is not None,
            lambda: f"{text!r} in:\n{self.output}",
        )
        assert self.output.count(text) >= times, self.output
        return self

    def ends(self, how=None, status=0):
        if how:
            self.process.send_signal(how)
        assert self.process.wait(PATIENCE_S) == status, self.output
        assert "Traceback" not in self.output
