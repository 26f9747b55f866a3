import io
import json
import pickle
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.errors import StreamsepError
from streamsep.learn.model import FORMAT, Model, load_model, save_model

ARRAYS = {
    "bases": np.arange(12, dtype=np.float32).reshape(3, 4).T,
    "bands": np.array([[1 + 2j]], np.complex64),
}
MODEL = Model("nmf", {"bin_hz": 31.25, "credit": "é"}, ARRAYS)


def archive_with(path, array=b"", **header):
    header = {"format": FORMAT, "version": 1, "kind": "nmf", "meta": {}} | header
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("model.json", json.dumps(header))
        if array:
            archive.writestr("bases.npy", array)
    return path


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def test_a_model_survives_its_file(tmp_path):
    save_model(MODEL, tmp_path / "oboe.model")
    loaded = load_model(tmp_path / "oboe.model")
    assert (loaded.kind, loaded.meta, loaded.name) == ("nmf", MODEL.meta, "oboe")
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(loaded.array(name, 2), array, strict=True)


def test_numpy_reads_the_file(tmp_path):
    save_model(MODEL, tmp_path / "a.model")
    np.testing.assert_array_equal(np.load(tmp_path / "a.model")["bases"], ARRAYS["bases"])


def test_a_newer_model_asks_for_an_upgrade(tmp_path):
    with pytest.raises(StreamsepError, match=r"version 2.*upgrade"):
        load_model(archive_with(tmp_path / "a.model", version=2))


def test_foreign_files_are_named_as_such(tmp_path):
    np.savez(tmp_path / "a.npz", bases=np.ones(3))
    (tmp_path / "b.model").write_bytes(pickle.dumps(ARRAYS))
    archive_with(tmp_path / "c.model", format="other")
    for path in tmp_path.iterdir():
        with pytest.raises(StreamsepError, match="not a streamsep model"):
            load_model(path)


@pytest.mark.parametrize(
    "array",
    [
        npy(np.array([{}], object)),
        npy(np.array([1, np.nan])),
        npy(np.ones(100))[:-8],
        npy(np.ones(1)).replace(b"(1,), }" + b" " * 12, b"(1000000000000,), }"),
    ],
    ids=["pickled", "nan", "cut", "huge"],
)
def test_bad_arrays_are_damage(tmp_path, array):
    with pytest.raises(StreamsepError, match="damaged"):
        load_model(archive_with(tmp_path / "a.model", array))


def test_what_could_exhaust_memory_is_refused(tmp_path):
    archive_with(tmp_path / "long.model", meta={"text": "x" * 100000})
    with zipfile.ZipFile(
        archive_with(tmp_path / "packed.model"), "a", zipfile.ZIP_BZIP2
    ) as archive:
        archive.writestr("bases.npy", npy(np.ones(3)))
    for path in tmp_path.iterdir():
        with pytest.raises(StreamsepError, match="damaged"):
            load_model(path)


def test_missing_parts_are_damage():
    for ask in (lambda: MODEL.array("bases", 3), lambda: MODEL.number("credit")):
        with pytest.raises(StreamsepError, match="damaged"):
            ask()


@given(place=st.floats(0, 1, exclude_max=True), flip=st.integers(1, 255), cut=st.booleans())
def test_corruption_is_refused_or_harmless(tmp_path, place, flip, cut):
    path = tmp_path / "a.model"
    save_model(MODEL, path)
    content = bytearray(path.read_bytes())
    at = int(place * len(content))
    content[at] ^= flip
    path.write_bytes(content[:at] if cut else content)
    try:
        bases = load_model(path).array("bases", 2)
    except StreamsepError:
        return
    np.testing.assert_array_equal(bases, ARRAYS["bases"])
