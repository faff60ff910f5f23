"""Naive Bayes, decision trees and forests, from scikit-learn, on points that come with counts.

The triad's predictions have few distinct rows, so millions of words take seconds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tridep.arrays import I32, I64, Mask
from tridep.core.train.run import stop_if_cancelled
from tridep.methods.tritrain.decision_forest import FEATURES, DecisionForest

if TYPE_CHECKING:
    from scipy.sparse import csr_array
    from sklearn.tree import DecisionTreeClassifier

FOREST_SIZE = 100


class Sample(NamedTuple):
    """`counts[i]` copies of the point `points[i]`, with the class `classes[i]`."""

    points: I64
    classes: I64
    counts: I64

    def plus(self, other: Sample) -> Sample:
        return Sample(*map(np.concatenate, zip(self, other)))

    def bootstrap(self, random: np.random.Generator) -> Sample:
        """As many copies again, drawn with replacement."""
        total = self.counts.sum()
        return self._replace(counts=random.multinomial(total, self.counts / total))


@dataclass
class Points:
    """The distinct points. Some are `labelled`, and the raw text has each `raw` times.

    The features among the `categories` have no order. A tree's leaf has at least `leaf_share` of
    the points that it learns from.
    """

    points: I32
    outcomes: I32  # what each class stands for
    labelled: Sample
    raw: I64
    categories: tuple[int, ...] = ()
    leaf_share: float = 0.0

    @classmethod
    def of(cls, labelled: I32, outcomes: I32, raw: I32) -> Points:
        points, ids = distinct_rows(np.concatenate([labelled, raw]))
        names, classes = np.unique(outcomes, return_inverse=True)
        pairs, counts = np.unique(ids[: len(labelled)] * len(names) + classes, return_counts=True)
        sample = Sample(*np.divmod(pairs, len(names)), counts)
        return cls(points, names, sample, np.bincount(ids[len(labelled) :], minlength=len(points)))

    @cached_property
    def columns(self) -> I32:
        """The feature and value of each column of `matrix`. A category has one for each value."""
        values = [
            np.unique(self.points[:, feature]) if feature in self.categories else [0]
            for feature in range(FEATURES)
        ]
        return np.array([(f, value) for f in range(FEATURES) for value in values[f]], np.int32)

    @cached_property
    def matrix(self) -> csr_array:
        """The points as scikit-learn's trees must have them, which know no categories."""
        from scipy.sparse import csr_array

        places, values = np.empty_like(self.points), self.points.astype(np.float32)
        for feature in range(FEATURES):
            own = np.flatnonzero(self.columns[:, 0] == feature)
            places[:, feature] = own[0]
            if feature in self.categories:
                places[:, feature] += np.searchsorted(self.columns[own, 1], self.points[:, feature])
                values[:, feature] = 1
        starts = np.arange(0, places.size + 1, FEATURES, dtype=np.int32)
        matrix = csr_array((values.ravel(), places.ravel(), starts))
        matrix.eliminate_zeros()
        return matrix

    def guessed(self, classes: I64, chosen: Mask) -> Sample:
        """The raw copies of the `chosen` points, with these classes."""
        points = np.flatnonzero(chosen & (self.raw > 0))
        return Sample(points, classes[points], self.raw[points])

    def predict(self, forest: DecisionForest) -> I64:
        parts = np.array_split(self.points, len(self.points) // 5000 + 1)
        return np.concatenate([forest.weights(part).argmax(axis=1) for part in parts])


def distinct_rows(rows: I32) -> tuple[I32, I64]:
    """The distinct rows, and the place of each row among them."""
    shifted = rows - rows.min(axis=0)
    keys = np.ravel_multi_index(tuple(shifted.T), shifted.max(axis=0) + 1)
    _, firsts, ids = np.unique(keys, return_index=True, return_inverse=True)
    return rows[firsts], ids


def naive_bayes(pool: Points, sample: Sample) -> I64:
    """The class of every point, by naive Bayes with no smoothing to speak of."""
    from sklearn.naive_bayes import CategoricalNB

    values = pool.points - pool.points.min(axis=0)
    model = CategoricalNB(alpha=1e-10, min_categories=values.max(axis=0) + 1)
    model.fit(values[sample.points], sample.classes, sample_weight=sample.counts)
    return model.predict(values)


def decision_tree(
    pool: Points, sample: Sample, random: np.random.Generator, features: str | None = None
) -> DecisionForest:
    """A tree, split by information gain. `features` limits those tried at a node."""
    from sklearn.tree import DecisionTreeClassifier

    stop_if_cancelled()
    points, classes, counts = (column[sample.counts > 0] for column in sample)
    seed = int(random.integers(1 << 31))
    model = DecisionTreeClassifier(
        criterion="entropy",
        max_features=features,
        min_weight_fraction_leaf=pool.leaf_share,
        random_state=seed,
    )
    return export(model.fit(pool.matrix[points], classes, sample_weight=counts), pool)


def random_forest(pool: Points, sample: Sample, random: np.random.Generator) -> DecisionForest:
    """Breiman's forest. It is bagged here, since a bootstrap must draw copies, not points."""
    samples = (sample.bootstrap(random) for _ in range(FOREST_SIZE))
    return join([decision_tree(pool, drawn, random, "sqrt") for drawn in samples])


def export(model: DecisionTreeClassifier, pool: Points) -> DecisionForest:
    tree = model.tree_
    features, names = pool.columns[np.maximum(tree.feature, 0)].T
    thresholds = np.where(np.isin(features, pool.categories), names, np.floor(tree.threshold))
    columns = features, thresholds, tree.children_left, tree.children_right
    nodes = np.column_stack(columns).astype(np.int32)
    is_leaf = tree.children_left < 0
    values = tree.value[is_leaf, 0]
    leaves, classes = np.nonzero(values)
    bounds = np.searchsorted(leaves, np.arange(len(values) + 1))
    nodes[is_leaf, :2], nodes[is_leaf, 2], nodes[is_leaf, 3] = (-1, 0), bounds[:-1], bounds[1:]
    shares = (values[leaves, classes] / values.sum(axis=1)[leaves]).astype(np.float32)
    roots, classes = np.zeros(1, np.int32), model.classes_[classes].astype(np.int32)
    return DecisionForest(roots, nodes, classes, shares, pool.outcomes, [*pool.categories])


def join(trees: Sequence[DecisionForest]) -> DecisionForest:
    """One forest from single trees."""
    roots = np.cumsum([0, *(len(tree.nodes) for tree in trees[:-1])], dtype=np.int32)
    firsts = np.cumsum([0, *(len(tree.classes) for tree in trees[:-1])], dtype=np.int32)
    sizes = [len(tree.nodes) for tree in trees]
    nodes, classes, shares = (
        np.concatenate([getattr(tree, name) for tree in trees])
        for name in ("nodes", "classes", "shares")
    )
    shifts = np.where(nodes[:, 0] < 0, np.repeat(firsts, sizes), np.repeat(roots, sizes))
    nodes[:, 2:] += shifts[:, None]
    return DecisionForest(roots, nodes, classes, shares, trees[0].outcomes, trees[0].categories)
