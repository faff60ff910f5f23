from collections.abc import Callable

from tridep.arrays import F32, I8, I32
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.stages import Stage

INPUT_RANGE: float

class Embedding(Stage):
    # table: a row for each key of the index
    def __init__(
        self, maker: KeyMaker, index: KeyIndex, table: I8, scale: float, slot: int
    ) -> None: ...
    # The vectors reach to the slot's end, and each is contiguous.
    def feed(self, pretrained: Callable[[I32], F32] | None, is_contextual: bool) -> None: ...

def forms_at(forms: Forms, words: I32) -> list[str]: ...
