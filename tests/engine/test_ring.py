import numpy as np

from streamsep._native.engine.ring import Ring
from tests.support import noise


def test_blocks_come_out_as_they_went_in_wherever_it_wraps():
    ring = Ring(3, 16)
    for frames in [*range(17), *range(17)]:
        x = noise(frames, 3, frames)
        assert ring.write(x)
        assert np.array_equal(ring.read(), x)
    assert not ring.write(noise(17, 3))
    assert (ring.filled, ring.dropped) == (0, 17)
