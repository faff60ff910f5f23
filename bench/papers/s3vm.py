"""The S3VM baseline of the tri-training paper: is this arc right? Each word takes its best head.

It is the transductive L2-SVM of Sindhwani and Keerthi (2006), on seven features of an arc.
"""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix

from tridep.core.batch import Batch
from tridep.dependency.parser import Trees
from tridep.methods.tritrain.parser import Triad, positions

LONGEST = 10  # distances are cut off here
PENALTY = 1e-5
RAW_WEIGHTS = (0.001, 0.01, 0.1, 1.0)  # the raw arcs count for more at each stage
MOST_SWITCHES = 5

Parsed = tuple[Batch, list[Trees]]


class ArcClassifier:
    def __init__(self, triad: Triad) -> None:
        self.tags = triad.tags
        # The tags of the head, the dependent and the word before it; the offset; three votes.
        self.sizes = (len(triad.tags.keys) + 2,) * 3 + (2 * LONGEST + 1, 2, 2, 2)
        self.weights = np.zeros(sum(self.sizes))

    def arcs(self, batch: Batch, parses: list[Trees]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The dependent's row, the head and the code of the features, for every possible arc."""
        counts, places = np.repeat(batch.lengths, batch.lengths), positions(batch)
        rows = np.repeat(np.arange(len(counts)), counts)
        heads = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
        heads += heads >= places[rows]
        offsets = np.where(heads > 0, heads - places[rows], 0)
        tags = self.tags.get(batch["tag"].copy()) + 2
        features = (
            np.where(heads > 0, tags[rows + offsets], 0),
            tags[rows],
            np.where(places > 1, np.roll(tags, 1), 0)[rows],
            offsets.clip(-LONGEST, LONGEST) + LONGEST,
            *(trees.heads[rows] == heads for trees in parses),
        )
        return rows, heads, np.ravel_multi_index(features, self.sizes)

    def matrix(self, codes: np.ndarray) -> csr_matrix:
        values = np.column_stack(np.unravel_index(codes, self.sizes))
        columns = (values + np.cumsum([0, *self.sizes[:-1]])).ravel()
        starts = np.arange(0, columns.size + 1, len(self.sizes))
        return csr_matrix((np.ones(columns.size), columns, starts), (len(codes), len(self.weights)))

    def fit(self, labelled: Parsed, right: np.ndarray, raw: Iterable[Parsed]) -> None:
        rows, heads, codes = self.arcs(*labelled)
        is_right = heads == right[rows]
        raw_codes = np.concatenate([self.arcs(*parsed)[2] for parsed in raw])
        distinct, counts = np.unique(raw_codes, return_counts=True)
        inputs = self.matrix(np.concatenate([codes, distinct]))
        signs = np.concatenate([2.0 * is_right - 1, np.zeros(len(distinct))])
        costs = np.concatenate([np.full(len(codes), 1 / len(codes)), np.zeros(len(distinct))])
        unlabelled, shares = slice(len(codes), None), counts / counts.sum()
        self._solve(inputs, signs, costs)
        for weight in RAW_WEIGHTS:
            costs[unlabelled] = weight * shares
            for _ in range(MOST_SWITCHES):
                # Switching every pair that helps leaves the best-scored raw arcs as the right ones.
                order = np.argsort(-(inputs @ self.weights)[unlabelled], kind="stable")
                guesses = np.empty(len(order))
                guesses[order] = np.where(shares[order].cumsum() <= is_right.mean(), 1, -1)
                if np.array_equal(guesses, signs[unlabelled]):
                    break
                signs[unlabelled] = guesses
                self._solve(inputs, signs, costs)

    def _solve(self, inputs: csr_matrix, signs: np.ndarray, costs: np.ndarray) -> None:
        def objective(weights: np.ndarray) -> tuple[float, np.ndarray]:
            slack = np.maximum(0, 1 - signs * (inputs @ weights))
            loss = (PENALTY * weights @ weights + costs @ slack**2) / 2
            return loss, PENALTY * weights - inputs.T @ (costs * signs * slack)

        limits = {"maxiter": 50, "gtol": 1e-8, "ftol": 1e-12}
        self.weights = minimize(
            objective, self.weights, jac=True, method="L-BFGS-B", options=limits
        ).x

    def heads(self, batch: Batch, parses: list[Trees]) -> np.ndarray:
        rows, heads, codes = self.arcs(batch, parses)
        order = np.lexsort((-(self.matrix(codes) @ self.weights), rows))
        return heads[order][np.unique(rows, return_index=True)[1]]
