from tridep.arrays import I8, I32, U32, Mask
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker

CASES: tuple[str, ...]
PART_LENGTH: int
CONTEXTS: int
CLASS_BITS: int
COUNT_BIT: int
CASE_BIT: int

class Guesser:
    def __init__(
        self,
        maker: KeyMaker,  # of 3 to CONTEXTS templates
        edits: U32,  # (edits, 3); no part of their rules is longer than PART_LENGTH
        rules: list[tuple[str, ...]],
        vocabulary: KeyIndex,
        statuses: I32,  # one for each key of `vocabulary`
        weights: I8,  # (a power of two,)
    ) -> None: ...
    def describe(
        self,
        forms: list[str],  # one for each of `rows`, as are `lemmas` and `statuses`
        atoms: U32,
        offsets: I32,
        rows: I32,
        lemmas: U32,
        statuses: U32,
    ) -> tuple[U32, I32, Mask, U32]: ...
