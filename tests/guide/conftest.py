from pathlib import Path

import pytest

from tests.compiling import compiled


@pytest.fixture(scope="session")
def guide_handles(tmp_path_factory):
    return compiled(Path(__file__).with_name("guide_handles.pyx"), tmp_path_factory.mktemp("guide"))
