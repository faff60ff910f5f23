from tridep.arrays import I32, U32
from tridep.kernels.hashing import KeyIndex

BREAK: int
SPACED: int
GAP_ATOMS: tuple[str, ...]

def sort_gaps(passages: list[str]) -> tuple[U32, U32, U32]: ...
def hash_tokens(text: U32, starts: I32, ends: I32) -> U32: ...
def describe_gaps(text: U32, gaps: I32, dictionary: KeyIndex, longest: int) -> U32: ...
