import threading

import pytest

from streamsep.control.desk import Desk
from streamsep.control.programs import read_programs
from tests.support import noise


@pytest.fixture
def open_desk():
    """Makes a desk whose engine a thread keeps running, and whose reports are in `reports`."""
    stopping, parts = threading.Event(), []

    def pump(desk):
        while not stopping.wait(0.002):
            desk.stage.engine.process(noise(256, 2, desk.stage.engine.frames))

    def opened(*presets, settings=None):
        reports = []
        programs = read_programs(presets, settings or {}, ())
        desk = Desk(programs, 8000, 2, 2, 0, reports.append)
        desk.reports = reports
        parts.append((desk, threading.Thread(target=pump, args=[desk])))
        parts[-1][1].start()
        return desk

    yield opened
    stopping.set()
    for desk, thread in parts:
        thread.join()
        desk.close()
