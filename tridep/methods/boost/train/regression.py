"""The local learner of structured boosting (section 6): logistic regression over word pairs."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, F64, I32, I64, U32
from tridep.core.train.run import run_all, stop_if_cancelled
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.linear.logistic import descend
from tridep.methods.boost.parser import LinkFeatures, LinkModel
from tridep.methods.boost.train.pairs import Pairs

SHARED = -1  # the partition of a feature that several tag pairs have
RECHECK = 6  # sweeps, after which the features without a weight get another turn
TASK_LINKS = 1_000_000  # in one kernel call
MOST_LOG_ODDS = 60  # single precision holds the odds


class Columns(NamedTuple):
    keys: U32
    sizes: I32
    partitions: I32
    links: I32


class Regression:
    """Minimises Σ weight × log loss + penalty × Σ |θ|. Each fit goes on from the last.

    Feature f has the key `keys[f]` and the weight `theta[f]`, and is in `sizes[f]` of the `links`.
    Features that one tag pair has to itself form its partition, and partitions are fitted in
    parallel. The other features are fitted in turn with them, and are all that an unseen tag
    pair has: its fallback.
    """

    def __init__(self, pairs: Pairs, features: LinkFeatures) -> None:
        self.features = features
        self.keys, self.sizes, self.partitions, self.links = _columns(pairs, features)
        self.theta: F64 = np.zeros(len(self.keys))
        self.table = _table(pairs, np.zeros(2 * len(pairs)))

    def __len__(self) -> int:
        return len(self.table)

    @property
    def starts(self) -> I64:
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def add(self, pairs: Pairs) -> None:
        """More examples. A new feature is taken up if it occurs twice among them."""
        index = KeyIndex(self.keys)
        keys, sizes, partitions, links = _columns(pairs, self.features, index)
        places = index.find(keys)
        is_new = places < 0
        places[is_new] = len(self.keys) + np.arange(np.count_nonzero(is_new))
        self.keys = np.append(self.keys, keys[is_new])
        self.partitions = np.append(self.partitions, partitions[is_new])
        self.partitions[places[self.partitions[places] != partitions]] = SHARED
        self.theta = np.pad(self.theta, (0, is_new.sum()))
        self.sizes = np.pad(self.sizes, (0, is_new.sum()))
        owners = np.repeat(places, sizes)
        order = _order(owners)
        ends = self.starts[owners[order] + 1]
        self.links = np.insert(self.links, ends, links[order] + 2 * len(self))
        np.add.at(self.sizes, places, sizes)
        log_odds = np.bincount(links, self.theta[owners], 2 * len(pairs))
        self.table = np.vstack([self.table, _table(pairs, log_odds)])

    def fit(self, example_weights: F64, penalty: float, threads: int, sweeps: int) -> LinkModel:
        self.table[:, 2], starts = example_weights, self.starts
        order = _order(-self.sizes)
        order = order[_order(self.partitions[order])]

        def step(features: I32) -> None:
            stop_if_cancelled()
            descend(self.table, starts, self.links, self.theta, features, penalty)

        for sweep in range(sweeps):
            if sweep % RECHECK < 2:
                active = order[self.theta[order] != 0] if sweep % RECHECK else order
                shared, local = self._tasks(active)
            for features in shared:
                step(features)
            run_all([partial(step, features) for features in local], threads)
        return _model(self.features, self.keys, self.theta)

    def _tasks(self, features: I32) -> tuple[list[I32], list[I32]]:
        """Runs of shared features, and runs of whole partitions, which have no pair in common."""
        partitions = self.partitions[features]
        shared = np.count_nonzero(partitions == SHARED)
        tasks = np.cumsum(self.sizes[features]) // TASK_LINKS
        firsts = shared + np.flatnonzero(np.diff(partitions[shared:], prepend=SHARED))
        cuts = firsts[1:][np.diff(tasks[firsts]) > 0]
        return (
            np.split(features[:shared], np.flatnonzero(np.diff(tasks[:shared])) + 1),
            np.split(features[shared:], cuts - shared),
        )


def _order(keys: I32) -> I32:
    """A stable `argsort`. NumPy sorts plain numbers with vector instructions, many times faster."""
    return np.sort((keys.astype(np.int64) << 32) + np.arange(len(keys))).astype(np.int32)


def _table(pairs: Pairs, log_odds: np.ndarray) -> F32:
    """The kernel's view of the pairs. A pruned link has no chance."""
    odds = np.zeros(len(log_odds))
    odds[pairs.links] = np.exp(log_odds[pairs.links].clip(-MOST_LOG_ODDS, MOST_LOG_ODDS))
    columns = [odds.reshape(-1, 2), np.ones(len(pairs)), pairs.classes]
    return np.column_stack(columns).astype(np.float32)


def _columns(pairs: Pairs, features: LinkFeatures, known: KeyIndex | None = None) -> Columns:
    """The keys that are `known` or occur twice, how often, their partitions, and their links."""
    columns = []
    for unsorted, has in pairs.arcs.keys(features, pairs.chosen, pairs.relatives):
        stop_if_cancelled()
        entries = np.empty(len(unsorted), "<u8")
        links, keys = entries.view("<i4")[::2], entries.view("<u4")[1::2]
        keys[:], links[:] = unsorted, pairs.links[has]
        entries.sort()
        is_first = np.ones(len(keys) + 1, bool)
        is_first[1:-1] = keys[1:] != keys[:-1]
        bounds = np.flatnonzero(is_first)
        starts, sizes = bounds[:-1], np.diff(bounds).astype(np.int32)
        kept = (sizes > 1) | (known is not None and known.find(keys[starts]) >= 0)
        first, last = (pairs.partitions[links[i[kept]] >> 1] for i in (starts, bounds[1:] - 1))
        partitions = np.where(first == last, first, SHARED)
        columns.append((keys[starts[kept]], sizes[kept], partitions, links[np.repeat(kept, sizes)]))
    return Columns(*map(np.concatenate, zip(*columns)))


def mean(members: Sequence[LinkModel], votes: Sequence[float]) -> LinkModel:
    """The members are linear, so their ensemble is one model."""
    keys = np.concatenate([member.keys for member in members])
    weights = [member.weights * (vote / sum(votes)) for member, vote in zip(members, votes)]
    return _model(members[0].features, keys, np.concatenate(weights))


def _model(features: LinkFeatures, keys: U32, weights: np.ndarray) -> LinkModel:
    kept = np.flatnonzero(weights)
    keys, places = np.unique(keys[kept], return_inverse=True)
    return LinkModel(features, keys, np.bincount(places, weights[kept]).astype(np.float32))
