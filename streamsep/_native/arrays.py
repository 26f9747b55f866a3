"""The arrays that compiled functions take, as their .pyi files name them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]  # used where it lies, so it must be contiguous
Reals = NDArray[np.floating[Any]]  # copied
