"""Decision trees as plain arrays, so that parsing needs no scikit-learn."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.checks import require_indices
from tridep.errors import require
from tridep.kernels.linear.decision_trees import sum_leaves

FEATURES = 4
MOST_CLASSES = 4096


@dataclass
class DecisionForest:
    """Tree t has the nodes from `roots[t]` on, each before its children.

    A node is (feature, threshold, child if at most that, child if above), or a leaf
    (-1, 0, first, end), which gives `classes[first:end]` the `shares[first:end]`.
    Class c stands for `outcomes[c]`. For a feature among the `categories`, the second child is for
    a value that equals the threshold, and the first for all others.
    """

    roots: I32
    nodes: I32
    classes: I32
    shares: F32
    outcomes: I32
    categories: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        lists = (self.roots, self.classes, self.shares, self.outcomes)
        fits = all(array.ndim == 1 and array.size for array in lists)
        fits = fits and self.nodes.shape[1:] == (4,) and len(self.outcomes) <= MOST_CLASSES
        require(fits and len(self.classes) == len(self.shares), "a forest is malformed")
        require(self.shares.min() >= 0 and self.shares.max() <= 1, "a share is out of range")
        require_indices(self.classes, len(self.outcomes), "a class")
        require_indices(self.roots, len(self.nodes), "a tree")
        ends = np.append(self.roots[1:], len(self.nodes))
        require(self.roots[0] == 0 and (self.roots < ends).all(), "a tree is out of place")
        feature, _, low, high = self.nodes.T
        splits = (np.arange(len(low)) < low) & (high < np.repeat(ends, ends - self.roots))
        leaves = (low >= 0) & (high <= len(self.classes)) & (high - low <= len(self.outcomes))
        fine = (low < high) & np.where(feature < 0, leaves, splits & (feature < FEATURES))
        require(fine.all(), "a tree's node is out of place")
        self._is_category = np.array([feature in self.categories for feature in range(FEATURES)])

    def weights(self, points: I32) -> F32:
        """The probability of each class, for each row of `FEATURES` integers."""
        arrays = self.roots, self.nodes, self.classes, self.shares
        sums = sum_leaves(*arrays, len(self.outcomes), self._is_category, points)
        return sums / np.float32(len(self.roots))
