from tridep.arrays import I32, U32
from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.stages import Stage

ROLES: tuple[str, ...]

def find_relatives(atoms: U32, offsets: I32, heads: I32) -> I32: ...

class Labelling(Stage):
    def __init__(self, scorer: ClassScorer, logit: float = 1) -> None: ...
