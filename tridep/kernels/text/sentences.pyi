from tridep.arrays import I8, I32
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.stages import Stage

TRAITS: dict[str, int]
TOKEN_ATOMS: dict[str, int]
UNTAGGED: int
LEAST_MARGIN: int

class Stretches(Stage):
    def __init__(self, words: KeyIndex, traits: I32) -> None: ...  # one for each key of `words`

class Splitting(Stage):
    def __init__(self, scorer: ClassScorer) -> None: ...  # of four classes

class Reviewing(Stage):
    def __init__(
        self,
        maker: KeyMaker | None = None,
        weights: I8 | None = None,  # of a `Classifier` with two classes in order
    ) -> None: ...
