from collections.abc import Callable

from tridep.arrays import I32, U32
from tridep.kernels.forms import Forms
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Passage

class Assembler:
    count: int
    def __init__(
        self,
        tokens: Forms,
        spans: I32,  # (tokens, 3): start, end, and whether a space follows
        atoms: U32,  # a row for each token
        expand: Callable[[str, int, tuple[int, ...]], list[str]],
        doubt: int,
    ) -> None: ...
    def add(self, passage: Passage, text: str, first: int, stops: list[int]) -> None: ...
    def finish(self) -> SentenceBatch: ...

def neighbours(atoms: U32, row: int, first: int, stop: int) -> tuple[int, ...]: ...
