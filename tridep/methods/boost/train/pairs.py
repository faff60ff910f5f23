"""The local examples of structured boosting (section 3): word pairs, each of three classes."""

from dataclasses import dataclass

import numpy as np

from tridep.arrays import I32, I64, Mask
from tridep.dependency.parser import UNKNOWN
from tridep.methods.boost.train.arcs import Arcs

NO_LINK, LEFT, RIGHT = -1, 0, 1  # a right link has its head on the left


@dataclass
class Pairs:
    """Pair p has the links 2p and 2p + 1, of which pruning may have left just one.

    Link `links[i]` is the arc `chosen[i]`, with the `relatives[i]` that its dynamic features see.
    Pairs are sorted by partition, which is their two tags.
    """

    arcs: Arcs
    chosen: I64
    links: I32
    relatives: I32
    classes: I64
    partitions: I32

    @classmethod
    def of(cls, arcs: Arcs, heads: I32, tree: I32) -> "Pairs":
        """The pairs with an arc into a word of known head. `tree` completes the `heads`."""
        chosen = np.flatnonzero(heads[arcs.rows] != UNKNOWN)
        tags = np.unique(arcs.batch["upos"], return_inverse=True)[1] + 1
        ends = np.where(arcs.heads > 0, arcs.head_rows, -1)[chosen], arcs.rows[chosen]
        left, right = np.minimum(*ends).astype(np.int64), np.maximum(*ends)
        partitions = np.append(tags, 0)[left] * (tags.max() + 1) + tags[right]
        _, first, pairs = np.unique(left * len(heads) + right, True, True)
        order = np.argsort(partitions[first], kind="stable")
        links = (2 * np.argsort(order)[pairs] + arcs.rightward[chosen]).astype(np.int32)
        classes = _classes(links[arcs.within(heads)[chosen]], len(first))
        relatives = arcs.relatives(tree, chosen)
        return cls(arcs, chosen, links, relatives, classes, partitions[first][order])

    def __len__(self) -> int:
        return len(self.classes)

    def classes_in(self, tree: I32) -> I64:
        return _classes(self.links[self._within(tree)], len(self))

    def mistakes(self, tree: I32) -> "Pairs":
        """Each wrong arc of `tree` as a pair of its own with no link, among its relatives there."""
        wrong = self._within(tree) & (self.classes[self.links // 2] != self.links % 2)
        order = np.argsort(self.links[wrong])
        chosen, links = self.chosen[wrong][order], self.links[wrong][order]
        return Pairs(
            self.arcs,
            chosen,
            2 * np.arange(len(links), dtype=np.int32) + links % 2,
            self.arcs.relatives(tree, chosen),
            np.full(len(links), NO_LINK),
            self.partitions[links // 2],
        )

    def _within(self, tree: I32) -> Mask:
        return self.arcs.within(tree)[self.chosen]


def _classes(links: I32, pairs: int) -> I64:
    classes = np.full(pairs, NO_LINK)
    classes[links // 2] = links % 2
    return classes
