"""The structured hinge on labelled sentences (equation 7). Each search for a rival is exact."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch
from tridep.core.train.run import stop_if_cancelled
from tridep.dependency.graph_parser import Pruner
from tridep.dependency.parser import UNKNOWN
from tridep.dependency.train.examples import Examples
from tridep.dependency.train.pruner import complete, prune_all
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.kernels.decoders.cky import Cky
from tridep.kernels.decoders.eisner import eisner
from tridep.kernels.dependency.graph import Decoder
from tridep.methods.convex.train.objective import Model
from tridep.methods.convex.train.qp import arc_mask

Decode = Callable[[F32], tuple[I32, float]]
LONGEST_CKY = 60  # words; Eisner's algorithm finds a tree of the same score for longer sentences
WIDER = 2  # training keeps more heads, since the pruner has seen these sentences


def cky(scores: F32) -> tuple[I32, float]:
    """As `eisner`."""
    words = len(scores) - 1
    if words > LONGEST_CKY:
        return eisner(scores)
    mask, positions = arc_mask(words), np.arange(words + 1, dtype=np.int32)
    arcs = positions * words, np.nonzero(mask)[1].astype(np.int32), scores[mask], positions[:-1]
    return Cky().best(arcs)


DECODERS: dict[str, Decode] = {"eisner": eisner, "cky": cky}


class Rival(NamedTuple):
    """The gold tree's features less those of its best rival, and that one's wrong heads."""

    indices: U32
    values: F32
    cost: int


class Hinge(Protocol):
    """Unknown heads are filled in for free, by the model."""

    examples: Examples

    def search(self, model: Model) -> Callable[[int], Rival]:
        """A function that finds a sentence's rival under the model's weights of the moment."""


class ArcHinge:
    """The paper's: trees are scored by their arcs, and any word may head any other."""

    def __init__(self, examples: Examples, decode: Decode) -> None:
        self.examples, self.decode = examples, decode

    def search(self, model: Model) -> Callable[[int], Rival]:
        batch = self.examples.batch

        def rival(sentence: int) -> Rival:
            scores, gold = model.scores(batch, sentence), self.examples.heads[batch.span(sentence)]
            known = np.flatnonzero(gold != UNKNOWN)
            costs = np.zeros_like(scores)
            costs[known + 1] = 1
            costs[known + 1, gold[known]] = 0
            if len(known) < len(gold):
                allowed = np.where(costs > 0, -np.inf, scores)
                gold, score = self.decode(allowed)
                gold = gold if score > -np.inf else chu_liu_edmonds(allowed)[0]
            other = self.decode(scores + costs)[0]
            words = np.flatnonzero(gold != other)
            heads, signs = np.append(gold[words], other[words]), np.repeat([1, -1], len(words))
            difference = model.features(batch, sentence, np.tile(words, 2), heads, signs)
            return Rival(*difference, int((gold != other)[known].sum()))

        return rival

    def parse(self, model: Model, batch: Batch) -> I32:
        trees = []
        for sentence in range(len(batch)):
            stop_if_cancelled()
            trees.append(self.decode(model.scores(batch, sentence))[0])
        return np.concatenate(trees)


class PartHinge:
    """With siblings and grandparents. The kept arcs are fixed beforehand, so it stays convex."""

    def __init__(self, examples: Examples, pruner: Pruner) -> None:
        self.examples, self.trees = examples, complete(examples, pruner).heads
        wider = replace(pruner, most=pruner.most + WIDER, margin=pruner.margin + WIDER / 2)
        self.kept = prune_all(wider, examples.batch, extra=self.trees)
        right = np.repeat(examples.heads, np.diff(self.kept.starts))
        self.costs = ((right != UNKNOWN) & (self.kept.heads != right)).astype(np.float32)

    def search(self, model: Model) -> Callable[[int], Rival]:
        batch, starts = self.examples.batch, self.kept.starts
        decoder = Decoder(model.scorer).open(batch.atoms, batch.offsets, self.kept)

        def rival(sentence: int) -> Rival:
            words = batch.span(sentence)
            costs = self.costs[starts[words.start] : starts[words.stop]]
            gold, known = self.trees[words], self.examples.heads[words] != UNKNOWN
            model.scorer.scale = model.weights.scale
            decoder.load(sentence)
            if not known.all():
                gold, _ = decoder.best(np.where(costs > 0, np.float32(-np.inf), costs), gold)
            other, _ = decoder.best(costs, crossing=False)
            return Rival(*decoder.difference(gold, other), int((gold != other)[known].sum()))

        return rival
