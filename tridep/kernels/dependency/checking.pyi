import numpy as np
from numpy.typing import NDArray

from tridep.arrays import I32

def find_breaches(
    conditions: dict[str, int], roles: NDArray[np.uint64], heads: I32, offsets: I32
) -> NDArray[np.uint64]: ...
