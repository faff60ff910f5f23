from typing import Any

import numpy as np
from numpy.typing import NDArray

GIVEN: int

class RuleTable:
    def __init__(
        self,
        conditions: dict[str, int],
        labels: NDArray[np.uint64],
        bundles: tuple[Any, ...],
        readings: tuple[Any, ...],
        memberships: tuple[Any, ...],
    ) -> None: ...
