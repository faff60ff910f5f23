from collections.abc import Callable

from tridep.arrays import I32, U32
from tridep.sentence import Sentence

class Assembler:
    def __init__(
        self,
        forms: list[str],
        spans: I32,  # (forms, 3): start, end, and whether a space follows
        atoms: U32,  # a row for each form
        expand: Callable[[str, int, tuple[int, ...]], list[str]],
        doubt: int,
    ) -> None: ...
    def sentence(self, passage: str, offset: int, first: int, stop: int) -> Sentence: ...

def neighbours(atoms: U32, row: int, first: int, stop: int) -> tuple[int, ...]: ...
