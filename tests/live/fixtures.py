"""Fixtures for whatever needs a sound server or a playing preset. conftest.py loads them."""

import signal
import threading
from contextlib import closing

import pytest

from streamsep.live.player import PresetPlayer
from streamsep.live.programs import read_programs
from tests.live.desktops import PipeWire, PipeWireAlsa, PulseAudio
from tests.live.servers import Jack, RunProcess, end
from tests.support import noise

SERVERS = {"jack", "own_jack", "pipewire", "desktop"}


@pytest.hookimpl(tryfirst=True)  # before xdist reads the marks
def pytest_collection_modifyitems(items):
    """One worker runs all tests that have a server. JACK names a client's socket after the client
    alone, so two called `streamsep` must not open at once, even on different servers."""
    for item in items:
        if SERVERS.intersection(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group("sound-server"))


@pytest.fixture(scope="session", autouse=True)
def children_hear_sigint():
    """A shell starts a background job with SIGINT ignored, and children inherit that. They do not
    inherit a handler."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: None)


@pytest.fixture(scope="module")
def jack(tmp_path_factory):
    with closing(Jack(tmp_path_factory.mktemp("home"))) as server:
        yield server.start()


@pytest.fixture
def own_jack(tmp_path):
    """Not yet started."""
    with closing(Jack(tmp_path)) as server:
        yield server
        server.stop(patience=1)  # after a client was killed, it takes most of a minute


@pytest.fixture(scope="module")
def pipewire():
    with closing(PipeWire()) as server:
        yield server.start()


@pytest.fixture(scope="module", params=[PipeWire, PipeWireAlsa, PulseAudio])
def desktop(request):
    with closing(request.param()) as server:
        yield server.start()


@pytest.fixture
def start(tmp_path):
    """Starts `streamsep run`, and returns once it is making sound."""
    runs = []

    def started(env, *arguments, **options):
        runs.append(RunProcess(arguments, env, tmp_path, **options))
        return runs[-1].says("ms algorithm")

    yield started
    for run in runs:
        end(run.process, signal.SIGTERM)


@pytest.fixture
def open_player():
    """Makes a player whose engine a thread keeps running, and whose reports are in `reports`."""
    stopping, parts = threading.Event(), []

    def pump(engine):
        while not stopping.wait(0.002):
            engine.process(noise(256, 2, engine.frames))

    def opened(*presets, settings=None):
        reports = []
        programs = read_programs(presets, settings or {}, ())
        player = PresetPlayer(programs, 8000, 2, 2, 0, reports.append)
        player.reports = reports
        parts.append((player, threading.Thread(target=pump, args=[player.switcher.engine])))
        parts[-1][1].start()
        return player

    yield opened
    stopping.set()
    for player, thread in parts:
        thread.join()
        player.close()
