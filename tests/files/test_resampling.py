import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from streamsep.files.resampling import resampled

RATES = st.sampled_from([8000, 16000, 16004.8, 44100, 192000])


def tone(frames, rate):
    return np.sin(2 * np.pi * 1000 * np.arange(frames) / rate)[:, None].astype(np.float32)


@settings(max_examples=15)
@given(RATES, RATES, st.integers(1, 300))
def test_a_tone_keeps_its_length_and_phase_however_it_is_cut(rate, to_rate, blocks):
    samples = tone(int(2.1 * rate), rate)
    found = np.concatenate(list(resampled(np.array_split(samples, blocks), 1, rate, to_rate)))
    assert len(found) == round(len(samples) * to_rate / rate)
    assert np.abs(found - tone(len(found), to_rate))[999:-999].max() < 1e-3
