import os

import pytest

from streamsep import StreamsepError
from streamsep.files.saving import replacing


@pytest.fixture(params=["nameless", "named"])
def earlier(request, tmp_path, monkeypatch):
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    path = tmp_path / "take"
    path.write_text("earlier")
    path.chmod(0o640)
    return path


def test_a_file_changes_only_at_the_end_and_keeps_its_mode_and_links(earlier):
    link = earlier.with_name("link")
    link.symlink_to(earlier)
    with replacing(link) as scratch:
        scratch.write_text("new")
        assert earlier.read_text() == "earlier"
    assert (earlier.read_text(), earlier.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()
    assert set(earlier.parent.iterdir()) == {earlier, link}


def test_a_failure_leaves_nothing_behind(earlier):
    with pytest.raises(StreamsepError, match="No space"), replacing(earlier) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["earlier"]


def test_an_input_is_recognised_under_another_name(earlier):
    os.link(earlier, earlier.with_name("twin"))
    with pytest.raises(StreamsepError, match="also an input"):
        replacing(earlier.with_name("twin"), [earlier]).__enter__()
