from tridep.arrays import F32, I8, I32, U32
from tridep.kernels.keys import KeyMaker
from tridep.kernels.stages import Stage

MOVE_CLASSES: int

class Chooser:
    def __init__(
        self,
        maker: KeyMaker,
        classes: int,
        weights: I8 | F32,
        squares: F32 | None = None,
        rate: float = 0,
        dropout: float = 0,
        seed: int = 0,
    ) -> None: ...

class Transitions(Stage):
    def __init__(self, moves: Chooser, labels: Chooser | None, backward: bool) -> None: ...

def steer(
    moves: Chooser,
    labels: Chooser | None,
    atoms: U32,
    offsets: I32,
    known: I32,
    noise: int = 0,
    seed: int = 0,
) -> tuple[I32, I32]:
    """`atoms` is (words, COLUMNS + STATE_ATOMS). `known` has a head or -1 for each word."""

def learn(
    moves: Chooser,
    labels: Chooser | None,
    atoms: U32,
    offsets: I32,
    gold: I32,
    exploration: float,
) -> I32: ...
