"""From the heads' scores to trees."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F32, F64, I32
from tridep.core.checks import require_cells
from tridep.core.classifier import row_width
from tridep.errors import require
from tridep.heads.spans import SpanHead
from tridep.kernels.neural.spans import GAP_WIDTH, Bracketing
from tridep.kernels.neural.trunk import Trunk
from tridep.kernels.phrase.trees import built_trees
from tridep.nn.ensemble import Ensemble
from tridep.sentence import BLANK
from tridep.tree import Tree

MOST_LOGIT = 12.0
USUAL_CALIBRATION = -3.0, 0.6, 0.4, 0.0


@dataclass
class SpanParser:
    """A class of span is a chain of labels, the highest first. The first `roots` span a sentence.

    `calibration` turns a span's `evidence` into its confidence.
    """

    tags: list[str]
    chains: list[list[str]]
    roots: int
    calibration: list[float] = field(default_factory=lambda: list(USUAL_CALIBRATION))

    def __post_init__(self) -> None:
        require_cells(self.tags, "a tag")
        fits = self.tags and 0 < self.roots <= len(self.chains) and all(self.chains)
        require(
            fits and len(self.calibration) == len(USUAL_CALIBRATION), "its phrases are malformed"
        )

    def check(self, ensemble: Ensemble) -> None:
        heads = [head for network in ensemble.networks if (head := network.head(SpanHead))]
        widths = {(head.projection.width - 2 * GAP_WIDTH, head.output.width) for head in heads}
        fits = widths == {(row_width(len(self.tags)), row_width(len(self.chains)))}
        require(fits, "the network does not fit the phrases")

    def decode(
        self, ensemble: Ensemble, trunks: Sequence[Trunk], offsets: I32, with_logits: bool
    ) -> tuple[I32, I32, F32]:
        """By `trunks` that have read the batch: see `Bracketing.decode`."""
        heads = ensemble.heads(SpanHead, trunks)
        layers = [(head.outputs(trunk), head.output.kernel) for head, trunk in heads]
        counts = len(self.tags), self.roots, len(self.chains)
        return Bracketing(layers, *counts).decode(offsets, with_logits)

    def evidence(self, spans: I32, logits: F32) -> F64:
        """A row for each span. That of a whole sentence is sure to be a phrase."""
        own, lead = logits.clip(-MOST_LOGIT, MOST_LOGIT).T
        is_root = spans[:, 2] < self.roots
        return np.column_stack(
            [np.ones(len(own)), np.where(is_root, MOST_LOGIT, own), lead, is_root]
        )

    def trees(
        self,
        decoded: tuple[I32, I32, F32],
        forms: list[str],
        given: Sequence[str] | None,
        confidence: bool,
    ) -> tuple[list[Tree], list[str]]:
        """Each sentence's tree and each word's tag, which is the `given` one unless blank."""
        numbers, spans, logits = decoded
        tags = list(map(self.tags.__getitem__, numbers.tolist()))
        if given:
            tags = [found if tag == BLANK else tag for tag, found in zip(given, tags)]
        confidences: list[float | None] = [None] * len(spans)
        if confidence:
            odds = (self.evidence(spans, logits) * self.calibration).sum(axis=1).clip(-30, 30)
            confidences = (1 / (1 + np.exp(-odds))).round(3).tolist()
        return built_trees(forms, tags, spans, confidences, self.chains, self.roots), tags
