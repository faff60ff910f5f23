from collections.abc import Callable

from tridep.arrays import I32, U32
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.linear.classifier import Judge
from tridep.kernels.stages import Stage
from tridep.sentence import Sentence

class Stretches(Stage):
    def __init__(self, words: KeyIndex, tags: I32) -> None: ...

class Splitting(Stage):
    def __init__(self, judge: Judge) -> None: ...

def end_by_rule(forms: list[str], atoms: U32) -> None: ...
def sentence_ends(atoms: U32, start: int, stop: int, most: int) -> tuple[list[int], bool]: ...

class Assembler:
    def __init__(
        self, forms: list[str], spans: I32, atoms: U32, expand: Callable[[str], list[str]]
    ) -> None: ...
    def sentence(self, passage: str, offset: int, first: int, stop: int) -> Sentence: ...
