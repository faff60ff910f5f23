"""The k best trees of a sentence, by Lawler's (1972) partition of the search space."""

import heapq
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from tridep.arrays import F32, I32
from tridep.dependency.parser import Candidates
from tridep.kernels.dependency.graph import Decoder


def k_best_trees(
    decoder: Decoder, candidates: Candidates, first: I32, k: int
) -> list[tuple[I32, float]]:
    """The ordinary parse `first` of one sentence, then the best projective trees below it."""
    decoder.load(0)
    best = decoder.score(first)
    others = (
        (heads, score)
        for heads, score in ranked_trees(decoder, candidates)
        if score <= best and not np.array_equal(heads, first)
    )
    trees = [(first, best), *islice(others, k - 1)]
    return sorted(trees, key=lambda tree: -tree[1])  # rounding may swap a near tie


def ranked_trees(decoder: Decoder, candidates: Candidates) -> Iterator[tuple[I32, float]]:
    """Every projective tree of the loaded sentence's arcs, the best first."""
    word_of = np.repeat(np.arange(len(candidates.backbone)), np.diff(candidates.starts))
    queue: list[tuple[float, int, I32, F32]] = []
    ties = count()

    def search(bonuses: F32) -> None:
        heads, score = decoder.best(bonuses, crossing=False)
        if score > -np.inf:
            heapq.heappush(queue, (-score, next(ties), heads, bonuses))

    search(np.zeros(len(word_of), np.float32))
    while queue:
        cost, _, heads, bonuses = heapq.heappop(queue)
        yield heads, -cost
        # Each other tree first differs from this one at just one word.
        is_chosen = candidates.heads == heads[word_of]
        for word in np.unique(word_of[~is_chosen & (bonuses == 0)]):
            is_barred = np.where(is_chosen, word_of == word, word_of < word)
            search(np.where(is_barred, np.float32(-np.inf), bonuses))
