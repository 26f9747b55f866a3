import json

import pytest

from tests.promises.calling import RELEASES


@pytest.fixture(scope="module", params=sorted(RELEASES.iterdir()), ids=lambda path: path.name)
def release(request):
    """The folder that record.py wrote."""
    return request.param


@pytest.fixture
def promised(release):
    return json.loads((release / "surface.json").read_text())
