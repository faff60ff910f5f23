"""The default parser: prune the arcs, decode with siblings and grandparents, then label."""

from dataclasses import dataclass, field, replace

from tridep.arrays import F64, I16, I32
from tridep.core.batch import Batch
from tridep.core.checks import require_table
from tridep.core.templates import PartTemplates
from tridep.dependency.confidence import jitter_evidence, require_calibration
from tridep.dependency.k_best import k_best_trees
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import Candidates, Parser, Scored, Trees
from tridep.errors import require
from tridep.kernels.dependency.graph import Attaching, Decoder
from tridep.kernels.dependency.pruning import Pruning
from tridep.kernels.dependency.scorer import Scorer
from tridep.kernels.stages import Stage

OVERHANG = 1  # the vector path reads 16-bit weights in pairs
MOST_HEADS = 32
WIDE_HEADS = 8
MARGIN_LOGIT = 0.25  # the score of parts that weighs as much as a logit of a label


@dataclass
class PartWeights:
    """Hashed weights for the parts of a tree. A sum of them times `scale` is a score."""

    templates: dict[str, list[str]]
    weights: I16
    scale: float
    compiled: PartTemplates = field(init=False)

    def __post_init__(self) -> None:
        require_table(self.weights, OVERHANG)
        require(1e-12 < self.scale < 1e6, "a parser's scale is out of range")
        self.compiled = PartTemplates(self.templates)

    def scorer(self) -> Scorer:
        return self.compiled.scorer(self.weights, self.scale)


@dataclass
class Pruner:
    """Keeps each word's `most` best heads, of those within `margin` logits of its best."""

    parts: PartWeights
    most: int
    margin: float

    def __post_init__(self) -> None:
        require(0 < self.most <= MOST_HEADS and 0 <= self.margin < 1e6, "the pruner is malformed")

    def pruning(self) -> Pruning:
        return Pruning(self.parts.scorer(), self.most, self.margin)

    def prune(self, batch: Batch, given: I32 | None = None, extra: I32 | None = None) -> Candidates:
        """`given` heads are binding where not -1, and hold no cycle and at most one root."""
        return Candidates(*self.pruning().prune(batch.atoms, batch.offsets, given, extra))


@dataclass
class GraphParser(Parser):
    """`prior` weighs the pruner's scores in. `calibration` turns evidence into confidence."""

    pruner: Pruner
    parts: PartWeights
    labeller: Labeller
    prior: float = 0.0
    calibration: list[float] | None = None

    def __post_init__(self) -> None:
        require(0 <= self.prior < 1e6, "the pruner's weight is out of range")
        require_calibration(self.calibration)

    @property
    def label_count(self) -> int:
        return self.labeller.label_count

    def stages(self) -> tuple[Stage, ...]:
        decoder = Decoder(self.parts.scorer(), self.prior)
        return Attaching(self.pruner.pruning(), decoder, MARGIN_LOGIT), *self.labeller.stages()

    def decoder(self, batch: Batch, candidates: Candidates) -> Decoder:
        return Decoder(self.parts.scorer(), self.prior).open(batch.atoms, batch.offsets, candidates)

    def label(self, batch: Batch, heads: I32) -> I32:
        return self.labeller.label(batch, heads)

    def offers(self, flag: str) -> bool:
        return True

    def evidence(self, batch: Batch, heads: I32, given: I32 | None = None) -> F64:
        candidates = self.pruner.prune(batch, given, extra=heads)
        return jitter_evidence(self.decoder(batch, candidates), candidates, batch, heads)

    def k_best(self, batch: Batch, given: I32 | None, first: I32, k: int) -> list[Scored]:
        """Where the pruner leaves too few trees, more heads are let in."""
        wide = replace(self.pruner, most=max(WIDE_HEADS, self.pruner.most), margin=1e5)
        for pruner in (self.pruner, wide):
            candidates = pruner.prune(batch, given, extra=first)
            trees = k_best_trees(self.decoder(batch, candidates), candidates, first, k)
            if len(trees) == k:
                break
        return [(Trees(heads, self.label(batch, heads)), score) for heads, score in trees]
