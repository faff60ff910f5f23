from functools import cache
from itertools import product

import numpy as np
import pytest
import toy

from tridep.core.batch import Batch
from tridep.dependency.parser import Candidates
from tridep.kernels.decoders.cky import Cky
from tridep.kernels.decoders.eisner import eisner
from tridep.methods.boost.arcs import NOBODY, Arcs
from tridep.methods.boost.parser import COUNTS, Dynamic
from tridep.methods.convex.train.objective import cky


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
            for more in ((), (COUNTS,), (n + 2,), (n + 2,))
        )
        self.asks = random.random(n + 1) < 0.5
        self.kept = (random.random((n + 1, n + 1)) < share) & ~np.eye(n + 1, dtype=bool)
        self.backbone = eisner(random.random((n + 1, n + 1), np.float32))[0]
        self.kept[np.arange(1, n + 1), self.backbone] = True
        self.kept[0] = False
        self.starts = np.cumsum(self.kept.sum(axis=1), dtype=np.int32)
        heads = np.nonzero(self.kept)[1].astype(np.int32)
        self.arcs = Arcs(Batch.spell(["w"] * n, [n]), self.starts, heads)

    def decoder(self, is_dynamic=True, **options):
        arcs = self.arcs
        d, h = arcs.dependents, arcs.heads
        sibling_starts, a, siblings = arcs.possible_siblings()
        child_starts, b, children = arcs.possible_children(self.asks[d])
        dynamic = Dynamic(
            arcs.ranks,
            self.by_count[d, h],
            sibling_starts,
            self.by_sibling[d[a], h[a], siblings],
            child_starts,
            self.by_child[d[b], h[b], children],
        )
        candidates = Candidates(self.starts, h, self.static[d, h], self.backbone)
        return Cky(arcs.batch.offsets, candidates, dynamic if is_dynamic else None, **options)

    def score(self, tree, is_dynamic=True):
        total = 0
        for d, h in enumerate(tree, 1):
            if not self.kept[d, h]:
                return -np.inf
            count, sibling, child = relatives(tree, h, d)
            total += self.static[d, h] + is_dynamic * (
                self.by_count[d, h, min(count, COUNTS - 1)]
                + self.by_sibling[d, h, sibling]
                + self.asks[d] * self.by_child[d, h, child]
            )
        return total


@pytest.mark.parametrize("is_dynamic", [False, True])
@pytest.mark.parametrize("n", range(1, 7))
def test_cky_equals_enumeration(n, is_dynamic):
    for seed, share in product(range(5), (1, 0.6)):
        problem = Problem(n, seed, share)
        heads, score = problem.decoder(is_dynamic).best(0)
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
        heads, score = problem.decoder(effort=effort).best(0)
        assert toy.is_tree(heads) and score == problem.score(heads)
        scores.append(score)
    assert scores == sorted(scores) and scores[1] < scores[-1]


@pytest.mark.parametrize("seed", range(5))
def test_training_reads_the_same_relatives_off_a_tree(seed):
    problem = Problem(12, seed, 0.5)
    arcs, tree = problem.arcs, problem.backbone
    expected = [relatives(tree, h, d) for h, d in zip(arcs.heads, arcs.dependents)]
    assert list(zip(*arcs.relatives(tree))) == expected
