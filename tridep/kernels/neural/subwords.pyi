from tridep.arrays import F32, I8, I32
from tridep.kernels.hashing import KeyIndex

ALGORITHMS: tuple[str, ...]

# costs: (pieces,), finite. Returns the pieces, and offsets: (words + 1,).
def cut_chunks(
    words: list[list[str]], index: KeyIndex, costs: F32, algorithm: str, unknown: int
) -> tuple[I32, I32]: ...

# as_part and as_last: (pieces, width). out: (words, at least width).
def pool_pieces(
    pieces: I32, offsets: I32, as_part: I8, as_last: I8, scale: float, out: F32
) -> None: ...
