"""The command, the function, and what they check."""

import resource
import tracemalloc

import numpy as np
import pytest
import soundfile

import streamsep
from streamsep.offline import task
from tests.instruments import chords, gain, tunes, write_scales
from tests.support import noise


@pytest.fixture
def mix(tmp_path):
    soundfile.write(tmp_path / "mix.wav", chords().sum(0), 16000, "FLOAT")
    return tmp_path / "mix.wav"


def test_the_command_writes_what_the_function_returns(cli, mix, tmp_path):
    done = cli("separate", "t-nmf", mix, tmp_path / "out.wav", "--sources", 3, "--set", "nu=5")
    assert "MB of memory" in done.stderr
    written, rate = soundfile.read(tmp_path / "out.wav", dtype="float32")
    returned = streamsep.separate("t-nmf", chords().sum(0), rate, sources=3, settings={"nu": 5})
    np.testing.assert_array_equal(written, returned)


def test_a_file_for_each_source_from_a_model_and_a_recording(cli, tmp_path):
    first, second, _ = write_scales(tmp_path)
    soundfile.write(tmp_path / "duet.wav", tunes().sum(0), 16000)
    cli("train", "duet", first, "-o", tmp_path / "first.model", "--set", "split.bases=8")
    teach = "--teach", tmp_path / "first.model", "--teach", second
    cli("separate", "t-nmf", tmp_path / "duet.wav", tmp_path / "part.flac", "--stems", *teach)
    parts = np.array([soundfile.read(tmp_path / f"part-{k}.flac")[0] for k in (1, 2)])
    assert gain(tunes(), parts.T) > 13


def test_a_method_alone_lists_its_settings(cli):
    assert "band_bins" in cli("separate", "t-psdtf").stdout


def test_an_input_is_never_overwritten(cli, mix):
    before = mix.read_bytes()
    assert "also an input" in cli("separate", "t-nmf", mix, mix, status=2).stderr
    assert mix.read_bytes() == before


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("tnmf", {}, "did you mean 't-nmf'"),
        ("t-nmf", {"settings": {"iteration": 3}}, "did you mean 'iterations'"),
        ("t-nmf", {"settings": {"nu": 0}}, "nu must be"),
        ("t-nmf", {"settings": {"hop_ms": 60}}, "at most half"),
        ("t-nmf", {"settings": {"free_bases": 4}}, "needs --teach"),
        ("t-nmf", {"sources": 0}, "sources must be"),
        ("t-nmf", {"sources": 1}, "at least 2"),
        ("t-nmf", {"sources": 3, "teach": ["a", "b"]}, "what is taught makes 2"),
        ("t-nmf", {"teach": ["absent.wav"]}, "no file or folder"),
        ("t-psdtf", {"teach": ["a"]}, "only one instrument"),
        ("cepstral-nmf", {"rate": 100}, "sample rate"),
    ],
)
def test_bad_requests_are_named(method, options, message):
    with pytest.raises(streamsep.StreamsepError, match=message):
        streamsep.separate(method, noise(1000), **{"rate": 16000, **options})


def test_what_is_changed_in_the_audio_is_said():
    stereo = noise(4000, 2)
    stereo[100, 0] = np.nan
    with pytest.warns(UserWarning) as said:
        outputs = streamsep.separate("t-nmf", stereo, 16000)
    assert ["not finite" in str(said[0].message), "mean" in str(said[1].message)] == [True, True]
    assert np.isnan(stereo[100, 0])
    np.testing.assert_allclose(outputs.sum(1), np.nan_to_num(stereo).mean(1), atol=1e-6)


@pytest.mark.parametrize("method", ["t-nmf", "t-psdtf", "cepstral-nmf"])
def test_progress_only_rises_and_memory_is_as_stated(method):
    audio, shares, settings = noise(60 * 16000), [], {"iterations": 2, "bases": 3}
    planned = task.checked_task(task.find_method(method), 16000, audio.shape, None, settings, ())
    tracemalloc.start()
    planned.run(audio, shares.append)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert planned.memory / 5 < peak < planned.memory
    assert shares == sorted(shares) and len(shares) > 3 and shares[-1] == 1


def test_what_cannot_fit_is_refused_before_it_is_read():
    week = np.broadcast_to(np.float32(0.1), (7 * 86400 * 48000, 1))
    with pytest.raises(streamsep.StreamsepError, match=r"needs about [\d,.]+ GB"):
        streamsep.separate("t-nmf", week, 48000)


def test_the_limits_of_the_process_count(cli, mix, tmp_path):
    def limited():
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))

    full = "--set", "band_bins=0", "--set", "window_ms=256"
    done = cli(
        "separate", "t-psdtf", mix, tmp_path / "out.wav", *full, status=2, preexec_fn=limited
    )
    assert "is available" in done.stderr
    assert list(tmp_path.iterdir()) == [mix]
