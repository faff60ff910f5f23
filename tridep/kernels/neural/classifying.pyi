from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.neural.products import Affine
from tridep.kernels.neural.trunk import Projection

LABEL_ADDED: int
LABEL_HIDDEN: int

class TagScores(ClassScorer):
    def __init__(self, logits: Projection, classes: int, factor: float) -> None: ...

class LabelScores(ClassScorer):
    # roles: 2 LABEL_HIDDEN wide. output: (LABEL_HIDDEN, the classes padded to a multiple of PANEL)
    def __init__(
        self,
        roles: Projection,
        output: Affine,
        classes: int,
        factor: float,
        other: ClassScorer | None,
    ) -> None: ...
