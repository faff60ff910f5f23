from collections.abc import Sequence

from tridep.arrays import F32, I8, U8
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.linear.classifier import Judge
from tridep.kernels.stages import Stage

LEVELS: int
PANEL: int
INPUT_REACH: float
LABEL_START: int
LABEL_WIDTH: int
LABEL_ADDED: int
TAG_START: int

class Affine:
    # weights: (inner, columns), both multiples of PANEL, within ±LEVELS. The others: (columns,).
    def __init__(self, weights: I8, scales: F32, biases: F32) -> None: ...
    # levels: (rows, inner), within ±LEVELS of LEVELS + 1. out: (rows, columns).
    def apply(self, levels: U8, out: F32) -> None: ...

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
    ) -> None: ...
    # outside: (words, the width of the embeddings)
    def feed(self, outside: F32 | None) -> None: ...
    def result(self, words: int) -> F32: ...

class TagJudge(Judge):
    def __init__(self, reading: Reading, classes: int, factor: float) -> None: ...

class LabelJudge(Judge):
    # labels: (LABEL_WIDTH, the classes padded to a multiple of PANEL)
    def __init__(
        self, reading: Reading, labels: Affine, classes: int, factor: float, linear: Judge | None
    ) -> None: ...
