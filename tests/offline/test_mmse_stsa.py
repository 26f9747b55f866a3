import numpy as np
import pytest

import streamsep
from streamsep.errors import StreamsepError
from streamsep.offline.mmse_stsa import prior_shape
from tests.instruments import improvised, write_scales
from tests.support import RATE, noise, si_sdr, speech


@pytest.fixture
def lesson(tmp_path):
    return write_scales(tmp_path)[:1]


def test_a_taught_instrument_and_the_rest(lesson):
    wanted, other = improvised([0, 1], 6, 2 * RATE)
    mix = np.outer(wanted + other, [1, 0.5])
    parts = streamsep.separate("mmse-stsa", mix, 2 * RATE, teach=lesson, sources=2)
    assert si_sdr(wanted, parts[:, 1]) > si_sdr(wanted, mix[:, 1]) + 6
    np.testing.assert_allclose(parts[:, :2] + parts[:, 2:], mix, atol=1e-6)


def test_untaught_it_cleans_speech():
    voice = speech(1, 6)
    mix = voice + noise(len(voice), level=0.6)[:, 0]
    kept = streamsep.separate("mmse-stsa", mix, RATE)[:, 0]
    assert si_sdr(voice, kept) > si_sdr(voice, mix) + 4


@pytest.mark.parametrize("audio", [noise(5), np.ones(9000), np.pad(noise(99)[:, 0], 20000)])
def test_odd_files(lesson, audio):
    for teach in ([], lesson):
        kept = streamsep.separate("mmse-stsa", audio, RATE, teach=teach)
        assert len(kept) == len(audio)
        assert np.linalg.norm(kept) <= 1.1 * np.linalg.norm(audio)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": 3}, "the target and the rest"),
        ({"rate": 192000}, "^speech is cleaned at up to 96000 Hz"),
        ({"settings": {"iterations": 500}}, "^iterations must be a whole number from 1 to 100,"),
    ],
)
def test_bad_requests_are_named(options, message):
    with pytest.raises(StreamsepError, match=message):
        streamsep.separate("mmse-stsa", noise(999), **{"rate": RATE, **options})


@pytest.mark.parametrize("rho", [0.2, 1, 2])
def test_the_kurtosis_reveals_the_prior_through_noise(rho):
    random, shape = np.random.default_rng(0), (20000, 8)
    target = np.sqrt(random.gamma(rho, 1 / rho, shape)) * np.exp(2j * np.pi * random.random(shape))
    hiss = random.normal(0, 0.4, shape) + 1j * random.normal(0, 0.4, shape)
    assert prior_shape(abs(target + hiss) ** 2, abs(hiss) ** 2) == pytest.approx(rho, rel=0.1)
