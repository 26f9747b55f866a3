from pathlib import Path

import pytest

from tests.compiling import compiled


@pytest.fixture(scope="session")
def handles(tmp_path_factory):
    return compiled(Path(__file__).with_name("handles.pyx"), tmp_path_factory.mktemp("handles"))
