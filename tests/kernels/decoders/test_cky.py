from functools import cache
from itertools import product

import numpy as np
import pytest
import toy

from tridep.dependency.parser import Candidates
from tridep.kernels.decoders.cky import COUNT_CLASSES, Cky
from tridep.kernels.decoders.eisner import eisner
from tridep.methods.convex.train.hinge import cky

NOBODY = -1


@cache
def projective_trees(n):
    def uncrossed(heads):
        spans = [sorted(arc) for arc in enumerate(heads, 1)]
        return not any(a < c < b < d for a, b in spans for c, d in spans)

    choices = [[h for h in range(n + 1) if h != d] for d in range(1, n + 1)]
    return [t for t in product(*choices) if t.count(0) == 1 and uncrossed(t) and toy.is_tree(t)]


def relatives(tree, head, word):
    step = 1 if word > head else -1
    earlier = [w for w in range(head + step, word, step) if head and tree[w - 1] == head]
    below = [w for w in range(word + 1, len(tree) + 1) if tree[w - 1] == word]
    return len(earlier), [NOBODY, *earlier][-1], [*below, NOBODY][0]


class Problem:
    """Whole-number scores, so that there are ties and sums are exact."""

    def __init__(self, n, seed, share):
        random = np.random.default_rng(seed)
        self.static, self.by_count, self.by_sibling, self.by_child = (
            random.integers(-4, 5, (n + 1, n + 1, *more)).astype(np.float32)
            for more in ((), (COUNT_CLASSES,), (n + 2,), (n + 2,))
        )
        self.asks = random.random(n + 1) < 0.5
        self.kept = (random.random((n + 1, n + 1)) < share) & ~np.eye(n + 1, dtype=bool)
        self.backbone = eisner(random.random((n + 1, n + 1), np.float32))[0]
        self.kept[np.arange(1, n + 1), self.backbone] = True
        self.kept[0] = False

    def run(self, head, stop):
        """The words that `head` may take, from itself to before `stop`."""
        words = range(head, stop, 1 if stop > head else -1)
        return [word for word in words if head and self.kept[word, head]]

    def best(self, is_dynamic=True, **options):
        def ragged(rows):
            return np.cumsum([0, *map(len, rows)], dtype=np.int32), np.concatenate(rows)

        arcs, end = np.argwhere(self.kept), len(self.kept)
        siblings = [self.by_sibling[d, h, [NOBODY, *self.run(h, d)]] for d, h in arcs]
        children = [
            self.by_child[d, h, [NOBODY, *self.run(d, end)] * int(self.asks[d])] for d, h in arcs
        ]
        ranks = np.array([len(row) - 1 for row in siblings], np.int32)
        dynamic = ranks, self.by_count[self.kept].ravel(), *ragged(siblings), *ragged(children)
        starts, heads = np.cumsum(self.kept.sum(axis=1), dtype=np.int32), arcs[:, 1].astype("i4")
        candidates = Candidates(starts, heads, self.static[self.kept], self.backbone)
        return Cky(**options).best(candidates, dynamic if is_dynamic else None)

    def score(self, tree, is_dynamic=True):
        total = 0
        for d, h in enumerate(tree, 1):
            if not self.kept[d, h]:
                return -np.inf
            count, sibling, child = relatives(tree, h, d)
            total += self.static[d, h] + is_dynamic * (
                self.by_count[d, h, min(count, COUNT_CLASSES - 1)]
                + self.by_sibling[d, h, sibling]
                + self.asks[d] * self.by_child[d, h, child]
            )
        return total


@pytest.mark.parametrize("is_dynamic", [False, True])
@pytest.mark.parametrize("n", range(1, 7))
def test_cky_equals_enumeration(n, is_dynamic):
    for seed, share in product(range(5), (1, 0.6)):
        problem = Problem(n, seed, share)
        heads, score = problem.best(is_dynamic)
        assert tuple(heads) in projective_trees(n)
        assert score == problem.score(heads, is_dynamic)
        assert score == max(problem.score(tree, is_dynamic) for tree in projective_trees(n))
        if not is_dynamic:
            assert score == eisner(np.where(problem.kept, problem.static, -np.inf))[1]


@pytest.mark.parametrize("n", [9, 20, 35])
def test_cky_equals_eisner_on_longer_sentences(n):
    scores = np.random.default_rng(n).normal(size=(n + 1, n + 1)).astype(np.float32)
    (ours, our_score), (theirs, their_score) = cky(scores), eisner(scores)
    assert ours.tolist() == theirs.tolist()
    assert our_score == pytest.approx(their_score, rel=1e-5)


def test_no_allowed_tree_scores_minus_infinity():
    scores = np.zeros((4, 4), np.float32)
    scores[:, 0] = -np.inf
    assert cky(scores)[1] == -np.inf


@pytest.mark.parametrize("seed", range(5))
def test_spent_effort_gives_a_tree_between_the_backbone_and_the_best(seed):
    problem = Problem(25, seed, 0.3)
    scores = [problem.score(problem.backbone)]
    for effort in (0, 3000, 10**9):
        heads, score = problem.best(effort=effort)
        assert toy.is_tree(heads) and score == problem.score(heads)
        scores.append(score)
    assert scores == sorted(scores) and scores[1] < scores[-1]
