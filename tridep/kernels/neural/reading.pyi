from collections.abc import Sequence

from tridep.arrays import F32, I8
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.linear.classifier import Judge
from tridep.kernels.neural.products import Affine
from tridep.kernels.stages import Stage

INPUT_REACH: float
LABEL_START: int
LABEL_WIDTH: int
LABEL_ADDED: int
TAG_START: int

class Reading(Stage):
    # embeddings: a row for each key of the index. An LSTM of size s: (input + s, 4 s).
    def __init__(
        self,
        maker: KeyMaker,
        index: KeyIndex,
        embeddings: I8,
        scale: float,
        lstms: Sequence[Affine],
        output: Affine,
        slot: int = 0,
    ) -> None: ...
    # outside: (words, a multiple of the width of the embeddings), with contiguous rows
    def feed(self, outside: F32) -> None: ...
    def result(self, words: int) -> F32: ...

class TagJudge(Judge):
    def __init__(self, reading: Reading, classes: int, factor: float) -> None: ...

class LabelJudge(Judge):
    # labels: (LABEL_WIDTH, the classes padded to a multiple of PANEL)
    def __init__(
        self, reading: Reading, labels: Affine, classes: int, factor: float, linear: Judge | None
    ) -> None: ...
