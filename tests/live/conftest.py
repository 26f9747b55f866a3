import signal

import pytest

from tests.live.servers import Jack, PipeWire, Run, end


def pytest_collection_modifyitems(items):
    """On a loaded machine jackd, very rarely, stops answering for good. That alone earns a test a
    second try, on a new server."""
    for item in items:
        if "jack" in item.fixturenames:
            item.add_marker(pytest.mark.flaky(reruns=1, only_rerun="sound system does not answer"))


@pytest.fixture(autouse=True)
def new_server_for_a_second_try(request):
    if getattr(request.node, "execution_count", 1) > 1:
        request.getfixturevalue("jack").replace()


@pytest.fixture(scope="module")
def jack(tmp_path_factory):
    server = Jack(tmp_path_factory.mktemp("home")).start()
    yield server
    server.stop()


@pytest.fixture
def own_jack(tmp_path):
    """Not yet started. A module that uses it must not use `jack`."""
    server = Jack(tmp_path)
    yield server
    server.stop(patience=1)  # after a client was killed, it takes most of a minute


@pytest.fixture(scope="module")
def pipewire():
    server = PipeWire()
    with server.folder:
        try:
            yield server.start()
        finally:
            server.stop()


@pytest.fixture
def start(tmp_path):
    """Starts `streamsep run`, and returns once it is making sound."""
    runs = []

    def started(env, *arguments, **options):
        runs.append(Run(arguments, env, tmp_path, **options))
        return runs[-1].says("ms algorithm")

    yield started
    for run in runs:
        end(run.process, signal.SIGTERM)
