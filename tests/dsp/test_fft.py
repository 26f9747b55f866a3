import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep._native.dsp.fft import Fft, fft_size
from tests.support import noise


@given(st.integers(1, 30000))
def test_the_next_size_is_near(least):
    assert least <= fft_size(least) <= max(1.25 * least, least + 64)


@pytest.mark.parametrize("size", sorted({fft_size(least) for least in range(32, 33000, 32)}))
def test_it_matches_numpy_both_ways(size):
    samples = noise(size, level=1)[:, 0]
    spectrum = np.fft.rfft(samples.astype(float))
    fft = Fft(size)
    np.testing.assert_allclose(fft.rfft(samples), spectrum, atol=2e-6 * size**0.5)
    np.testing.assert_allclose(fft.irfft(spectrum), samples, atol=2e-6)


def test_other_sizes_are_refused():
    with pytest.raises(ValueError, match="next size is 256"):
        Fft(224)
