import tracemalloc

import numpy as np
import pytest
import soundfile

from streamsep import StreamsepError
from streamsep.files.reading import blocks_of, open_audio, samples_of
from streamsep.offline.aligning import aligned, findings
from tests.support import noise

RATE = 8000


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def saved(*sounds):
        paths = [(tmp_path / f"{k + 1}.wav").relative_to(tmp_path) for k in range(len(sounds))]
        for path, sound in zip(paths, sounds, strict=True):
            soundfile.write(path, sound, RATE, "FLOAT")
        return list(map(open_audio, paths))

    return saved


def test_a_files_channels_move_together_and_without_drift_no_sample_changes(opened):
    sound = noise(4 * RATE)
    recording = aligned(opened(sound, sound[4000:-99] * [0, 1], sound), each_channel=False)
    assert list(findings(recording)) == [
        "aligned 2.wav, which is 500.0 ms earlier than 1.wav and does not drift",
        "3.wav is in step with 1.wav",
    ]
    expected = sound * [1, 0, 1, 1]
    expected[:4000, 2] = expected[-99:, 2] = 0
    np.testing.assert_array_equal(samples_of(recording), expected)
    assert next(blocks_of(recording, 99)).flags.c_contiguous  # as the engine needs


def test_a_far_microphone_is_aligned_through_its_neighbour(opened):
    near, far = noise(4 * RATE, 2).T
    sources = opened(near, np.pad(near + far, (800, 0)), np.pad(far, (2000, 0)))
    np.testing.assert_array_equal(samples_of(aligned(sources, False))[:, 2], far)


def test_it_warns_of_nothing_in_common_and_of_what_is_left_out(opened):
    sources = opened(noise(2 * RATE), noise(5 * RATE, seed=1), noise(0, 2))
    with pytest.warns(UserWarning) as caught:
        assert samples_of(aligned(sources, False)).shape == (2 * RATE, 4)
    assert [str(warning.message) for warning in caught] == [
        "2.wav has nothing in common with 1.wav, so it is not moved",
        "3.0 s of 2.wav lie outside 1.wav, and are left out",
        "3.wav has nothing in common with 1.wav, so it is not moved",
    ]


def test_a_rate_too_low_to_align_is_named(opened, tmp_path):
    soundfile.write(tmp_path / "slow.wav", noise(99), 100)
    with pytest.raises(StreamsepError, match="not 100"):
        aligned([*opened(noise(99)), open_audio(tmp_path / "slow.wav")], False)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_length(opened):
    def peak(seconds):
        sound = noise(seconds * RATE)
        sources = opened(sound, sound[800:])
        tracemalloc.start()
        try:
            assert sum(map(len, aligned(sources, False).pieces(4096))) == len(sound)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(200) < peak(130) + 5e5
