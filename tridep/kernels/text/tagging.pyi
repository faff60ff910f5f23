from collections.abc import Iterable

from tridep.arrays import I16, I32, U32
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.stages import Stage

MOST_PASSES: int

class LookUp(Stage):
    def __init__(
        self, index: KeyIndex, entries: U32, listed: KeyIndex = ..., tags: I32 = ...
    ) -> None: ...

class TagTable:
    def __init__(
        self,
        groups: I32,
        combinations: I32,
        starts: I32,
        atoms: U32,
        usual: I32,
        exceptions: KeyIndex,
        exceptional: I32,
        symbol: int = -1,
    ) -> None: ...
    def choose(self, atoms: U32, scores: I16, doubt: float) -> None: ...

class Tagging(Stage):
    def __init__(
        self, table: TagTable, scorers: Iterable[ClassScorer], doubts: Iterable[float]
    ) -> None: ...
