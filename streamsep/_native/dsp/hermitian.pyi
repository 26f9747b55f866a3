import numpy as np
from numpy.typing import NDArray

def invert(
    matrices: NDArray[np.complex128], vectors: NDArray[np.complex128], floor: float
) -> NDArray[np.complex128]: ...
