from tridep.arrays import F32, I8
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex

LONGEST_PIECE: int

# costs: (pieces,), finite. as_part and as_last: (pieces, width). out: (words, at least width).
def pool_pieces(
    forms: Forms, index: KeyIndex, costs: F32, as_part: I8, as_last: I8, scale: float, out: F32
) -> None: ...
