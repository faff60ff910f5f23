import numpy as np
from numpy.typing import NDArray

from tridep.arrays import I32
from tridep.kernels.dependency.graph import Attaching
from tridep.kernels.dependency.labelling import Labelling
from tridep.kernels.dependency.relabelling import RuleTable
from tridep.kernels.stages import Stage

class Mending(Stage):
    def __init__(
        self,
        table: RuleTable,
        labelling: Labelling,
        attaching: Attaching | None,
        heads: I32 | None,
        labels: NDArray[np.uint64] | None,
        tags: NDArray[np.uint64] | None,
    ) -> None: ...
