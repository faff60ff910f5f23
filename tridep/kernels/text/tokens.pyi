from collections.abc import Callable

from tridep.arrays import I16, I32
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.stages import Stage

class KeepingWhole(Stage):
    def __init__(self, terms: KeyIndex) -> None: ...

class Cutter:
    def __init__(
        self,
        kinds: KeyIndex,
        verdicts: I32,
        exceptions: KeyIndex,
        scorer: ClassScorer,
        dictionary: KeyIndex,
        longest: int,
        has_spaced_words: bool,
    ) -> None: ...
    def seek(self, beginnings: KeyIndex, are_terms: I32, is_unspaced: bool) -> None: ...
    def cut_words(self) -> list[tuple[int, int, int]]: ...
    def join(self, passage: int, start: int, end: int) -> None: ...
    def load(self, passages: list[str]) -> None: ...
    def decide(self, bonuses: I16 | None = None) -> None: ...
    def open_gaps(self) -> tuple[I32, I16]: ...
    def tokens(
        self, find_wholes: Callable[[str], list[tuple[int, int]]], most: int
    ) -> tuple[Forms, I32, I32, int]: ...
