import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.learn.grid import regrid


@given(peak=st.integers(10, 90), bin_hz=st.floats(3, 50))
def test_regridding_keeps_a_peak_and_its_area(peak, bin_hz):
    moved = regrid(np.eye(100)[[peak]], 10, bin_hz, 400)[0]
    assert moved.sum() * bin_hz == pytest.approx(10, rel=1e-4)
    assert abs(moved.argmax() * bin_hz - 10 * peak) <= 5 + bin_hz / 2
