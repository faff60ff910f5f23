"""The local learner of structured boosting: logistic regression over word pairs."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tridep.arrays import F32, F64, I32, I64, U32
from tridep.core.train.run import run_all, stop_if_cancelled
from tridep.dependency.parser import UNKNOWN
from tridep.kernels.linear.logistic import descend
from tridep.methods.boost.arcs import Arcs
from tridep.methods.boost.parser import DYNAMIC_ROLES, LinkFeatures, LinkModel

NO_LINK, LEFT, RIGHT = -1, 0, 1  # a right link has its head on the left
SHARED = -1  # the partition of a feature that several tag pairs have
SWEEPS = 12
RECHECK = 6  # sweeps, after which the features without a weight get another turn
TASK_LINKS = 1_000_000  # in one kernel call
LISTED_ARCS = 50_000


class Pairs:
    """The local examples: word pairs with a kept arc whose dependent's head is known.

    Arc `known[i]` is link `links[i]`: twice its pair, plus its direction. Pairs are sorted by
    partition, which is their two tags.
    """

    def __init__(self, arcs: Arcs, heads: I32) -> None:
        self.arcs = arcs
        self.known = known = np.flatnonzero(heads[arcs.rows] != UNKNOWN)
        tags = np.unique(arcs.batch["upos"], return_inverse=True)[1] + 1
        ends = np.where(arcs.heads > 0, arcs.head_rows, -1)[known], arcs.rows[known]
        left, right = np.minimum(*ends).astype(np.int64), np.maximum(*ends)
        partitions = np.append(tags, 0)[left] * (tags.max() + 1) + tags[right]
        _, first, pairs = np.unique(left * len(heads) + right, True, True)
        order = np.argsort(partitions[first], kind="stable")
        self.partitions = partitions[first][order]
        self.links = (2 * np.argsort(order)[pairs] + arcs.rightward[known]).astype(np.int32)
        self.classes = self.classes_in(heads)

    def __len__(self) -> int:
        return len(self.partitions)

    def classes_in(self, tree: I32) -> I64:
        links = self.links[(tree[self.arcs.rows] == self.arcs.heads)[self.known]]
        classes = np.full(len(self), NO_LINK)
        classes[links // 2] = links % 2
        return classes


class Regression:
    """Minimises Σ weight × log loss + penalty × Σ |θ|. Dynamic features are read off `tree`.

    Features that one tag pair has to itself form its partition, and partitions are fitted in
    parallel. The other features are fitted in turn with them, and are all that an unseen tag
    pair has: its fallback.
    """

    def __init__(self, pairs: Pairs, features: LinkFeatures, tree: I32) -> None:
        self.pairs, self.features = pairs, features
        columns = [self._column(*column) for column in self._templates(tree)]
        self.keys, self.sizes, self.partitions, self.links = map(np.concatenate, zip(*columns))
        self.starts = np.concatenate([[0], np.cumsum(self.sizes)])
        self.order = np.lexsort((-self.sizes, self.partitions)).astype(np.int32)

    def fit(self, example_weights: F64, penalty: float, threads: int, sweeps: int = SWEEPS) -> F64:
        """A weight for each of `keys`."""
        table, weights = self.table(example_weights), np.zeros(len(self.keys))

        def step(features: I32) -> None:
            stop_if_cancelled()
            descend(table, self.starts, self.links, weights, features, penalty)

        for sweep in range(sweeps):
            active = self.order[weights[self.order] != 0] if sweep % RECHECK else self.order
            if sweep % RECHECK < 2:
                shared, local = self._tasks(active)
            for features in shared:
                step(features)
            run_all([partial(step, features) for features in local], threads)
        return weights

    def table(self, example_weights: F64) -> F32:
        """The kernel's view of the pairs when every θ is 0. A pruned link has no chance."""
        odds = np.zeros(2 * len(self.pairs))
        odds[self.pairs.links] = 1
        columns = [odds.reshape(-1, 2), example_weights, self.pairs.classes]
        return np.column_stack(columns).astype(np.float32)

    def model(self, weights: F64) -> LinkModel:
        kept = np.flatnonzero(weights)
        keys, places = np.unique(self.keys[kept], return_inverse=True)
        return LinkModel(self.features, keys, np.bincount(places, weights[kept]).astype(np.float32))

    def _tasks(self, features: I32) -> tuple[list[I32], list[I32]]:
        """Runs of shared features, and runs of whole partitions, which have no pair in common."""
        partitions = self.partitions[features]
        shared = np.count_nonzero(partitions == SHARED)
        tasks = np.cumsum(self.sizes[features]) // TASK_LINKS
        local_tasks = tasks[np.searchsorted(partitions, partitions[shared:])]
        return (
            np.split(features[:shared], np.flatnonzero(np.diff(tasks[:shared])) + 1),
            np.split(features[shared:], np.flatnonzero(np.diff(local_tasks)) + 1),
        )

    def _templates(self, tree: I32) -> Iterator[tuple[U32, I32]]:
        """For each template its keys, and the links that have them."""
        arcs, known, links = self.pairs.arcs, self.pairs.known, self.pairs.links
        blocks = np.array_split(known, 1 + len(known) // LISTED_ARCS)
        static = np.concatenate([self.features.static(arcs, b).T.copy() for b in blocks], axis=1)
        yield from ((keys, links) for keys in static)
        if self.features.is_dynamic:
            relatives: tuple[np.ndarray, ...] = arcs.relatives(tree)
            for kind, contexts in zip(DYNAMIC_ROLES, relatives):
                has = self.features.into_prepositions(arcs)[known] | (kind != "child")
                table = self.features.dynamic(kind, arcs, known[has], contexts[known[has]])
                yield from ((keys, links[has]) for keys in table.T)

    def _column(self, keys: U32, links: I32) -> tuple[U32, I32, I32, I32]:
        """The keys that occur twice or more, how often, their partitions, and their links."""
        stop_if_cancelled()
        entries = np.sort(keys.astype(np.int64) << 31 | links)
        keys, links = (entries >> 31).astype(np.uint32), (entries & (2**31 - 1)).astype(np.int32)
        starts = np.flatnonzero(np.diff(entries >> 31, prepend=-1))
        sizes = np.diff(starts, append=len(keys))
        first, last = (self.pairs.partitions[links[i] // 2] for i in (starts, starts + sizes - 1))
        partitions = np.where(first == last, first, SHARED)
        kept = sizes > 1
        facts = sizes[kept].astype(np.int32), partitions[kept].astype(np.int32)
        return keys[starts[kept]], *facts, links[np.repeat(kept, sizes)]
