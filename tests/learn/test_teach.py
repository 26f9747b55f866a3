from contextlib import contextmanager

import numpy as np
import pytest
import soundfile

from streamsep.errors import StreamsepError
from streamsep.learn.model import Model, save_model
from streamsep.learn.teach import Trainer, progress_shown, stand_ins_allowed, teach
from tests.support import noise


def measure(heard, progress):
    progress(1.0)
    return Model("length", {"seconds": heard.seconds, "rate": heard.rate}, {})


TRAINER = Trainer("length", measure)


def test_each_path_gives_one_model(tmp_path):
    (tmp_path / "takes/more").mkdir(parents=True)
    soundfile.write(tmp_path / "takes/a.flac", noise(16000), 16000)
    soundfile.write(tmp_path / "takes/more/b.OGG", noise(44100, 2), 44100, format="OGG")
    (tmp_path / "takes/notes.txt").write_text("not audio")
    (tmp_path / "takes/._a.flac").write_text("not audio either")
    save_model(Model("length", {"seconds": 7}, {}), tmp_path / "kept")
    folder, kept = teach([tmp_path / "takes", tmp_path / "kept"], TRAINER)
    assert (folder.name, folder.meta) == ("takes", {"seconds": 2, "rate": 16000})
    assert (kept.name, kept.meta) == ("kept", {"seconds": 7})


def test_teaching_is_needed_unless_stand_ins_are_allowed():
    with stand_ins_allowed():
        assert len(teach([], TRAINER, usual=2)) == 2
    with pytest.raises(StreamsepError, match="--teach"):
        teach([], TRAINER)


def test_training_reports_progress(tmp_path):
    seen = []

    @contextmanager
    def display(title):
        yield lambda share: seen.append((title, share))

    soundfile.write(tmp_path / "a.wav", noise(16000), 16000)
    with progress_shown(display):
        teach([tmp_path / "a.wav"], TRAINER)
    assert seen == [("learning a.wav", 1.0)]


@pytest.mark.parametrize(
    ("samples", "complaint"),
    [
        (np.zeros(32000), "silent"),
        (np.zeros(0), "silent"),
        (np.full(32000, 0.5), "silent"),
        (np.full(32000, np.nan), "silent"),
        (noise(800), "too short"),
        (np.pad(noise(800)[:, 0], 32000), "too short"),
    ],
)
def test_useless_audio_is_refused(tmp_path, samples, complaint):
    soundfile.write(tmp_path / "a.wav", samples, 16000, "FLOAT")
    with pytest.raises(StreamsepError, match=complaint):
        teach([tmp_path / "a.wav"], TRAINER)


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("absent.wav", "no file or folder"),
        ("empty", "no audio files"),
        ("text.wav", "cannot read .* as audio"),
        ("other.model", "kind 'other'"),
    ],
)
def test_useless_paths_are_refused(tmp_path, name, complaint):
    (tmp_path / "empty").mkdir()
    (tmp_path / "text.wav").write_text("hello")
    save_model(Model("other", {}, {}), tmp_path / "other.model")
    with pytest.raises(StreamsepError, match=complaint):
        teach([tmp_path / name], TRAINER)
