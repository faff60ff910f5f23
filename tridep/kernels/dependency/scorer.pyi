from collections.abc import Sequence

from tridep.arrays import F32, I16, I32, U32
from tridep.kernels.keys import KeyMaker

PART_ROLES: dict[str, str]
SHAPES: dict[str, int]

class Scorer:
    scale: float
    def __init__(
        self,
        maker: KeyMaker,
        shape_masks: U32,
        counts: Sequence[int],
        weights: I16 | F32,
        scale: float,
    ) -> None: ...
    def arc_scores(self, atoms: U32, offsets: I32, sentence: int) -> F32: ...
