from pathlib import Path

import pytest

from tests.compiling import compiled


@pytest.fixture(scope="session")
def probes(tmp_path_factory):
    return compiled(Path(__file__).with_name("probes.pyx"), tmp_path_factory.mktemp("probes"))
