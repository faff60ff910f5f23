from tridep.arrays import I8, I32, U32, Mask
from tridep.kernels.keys import KeyMaker
from tridep.kernels.text.candidates import Proposer

CASES: tuple[str, ...]
CONTEXTS: int
CLASS_BITS: int
COUNT_BIT: int
CASE_BIT: int

class Guesser:
    def __init__(
        self,
        maker: KeyMaker,  # of 4 to CONTEXTS templates
        proposer: Proposer,
        weights: I8,  # (a power of two,)
        letters: str,
    ) -> None: ...
    def describe(
        self,
        forms: list[str],  # one for each of `rows`
        atoms: U32,
        offsets: I32,
        rows: I32,
        hidden: U32,  # (rows, 4)
    ) -> tuple[U32, I32, Mask, U32]: ...
