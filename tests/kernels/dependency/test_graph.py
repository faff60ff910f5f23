"""The scorer, the chart and hill-climbing, against a plain scorer and all trees."""

import numpy as np
import oracles
import pytest
import toy

from tridep.dependency.k_best import ranked_trees
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.kernels.dependency.graph import Attaching, Decoder
from tridep.kernels.dependency.pruning import Pruning


def without(*kinds):
    return {kind: texts for kind, texts in oracles.TEMPLATES.items() if kind not in kinds}


class Case:
    """A sentence with random weights, and random arcs that hold the tree `backbone`."""

    def __init__(self, random, n, templates=oracles.TEMPLATES, share=0.7, dtype=np.int16):
        batch = oracles.random_batch(random, n)
        self.weights = oracles.random_weights(random, dtype, random.choice([1, 20]))
        self.features = oracles.Features(batch, templates)
        self.backbone = chu_liu_edmonds(random.random((n + 1, n + 1), "f"))[0]
        self.allowed = [
            [h for h in random.permutation(n + 1) if h == own or h != d and random.random() < share]
            for d, own in enumerate(self.backbone, 1)
        ]
        self.kept = oracles.candidates(self.allowed, self.backbone)
        scorer = oracles.scorer(self.weights, templates)
        self.decoder = Decoder(scorer).open(batch.atoms, batch.offsets, self.kept)
        self.decoder.load(0)

    def score(self, heads, bonuses=None):
        arcs = [
            start + kept.index(h) for start, kept, h in zip(self.kept.starts, self.allowed, heads)
        ]
        bonus = 0 if bonuses is None else bonuses[arcs].sum()
        return self.features.score(list(map(int, heads)), self.weights) + bonus

    def projective(self):
        return oracles.among(oracles.projective_trees(len(self.allowed)), self.allowed)


@pytest.mark.usefixtures("each_cpu_path")
@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_a_tree_scores_the_sum_of_its_features(dtype, random):
    for n in (1, 2, 3, 8, 13, 40):
        case = Case(random, n, share=4 / n, dtype=dtype)
        assert case.decoder.score(case.backbone) == case.score(case.backbone)


@pytest.mark.usefixtures("each_cpu_path")
def test_arc_scores_are_the_sums_of_their_features(random):
    batch, weights = oracles.random_batch(random, 3, 14), oracles.random_weights(random)
    scores = oracles.scorer(weights).arc_scores(batch.atoms, batch.offsets, 1)
    features = oracles.Features(batch.take(np.array([1])))
    for d, h in np.ndindex(scores.shape):
        own = features.part("arc", h, d) + features.part("between", h, d) if d and d != h else []
        assert scores[d, h] == (weights[own].sum() if own else -np.inf)


@pytest.mark.parametrize(
    "templates",
    [
        oracles.TEMPLATES,
        without("grandsibling"),
        without("grandsibling", "grandparent"),
        without("grandsibling", "sibling"),
        without("grandsibling", "sibling", "grandparent", "between", "crossing"),
    ],
    ids=["grand-siblings", "both", "siblings", "grandparents", "arcs"],
)
def test_the_chart_finds_the_best_projective_tree(templates, random):
    for n in [1, 2, 3, 4, 5, 5] * 4:
        case = Case(random, n, templates, share=random.choice([0.3, 0.7, 1]))
        bonuses = random.choice(np.array([0, 0, 0, 1, 7, -np.inf], "f"), len(case.kept.heads))
        heads, score = case.decoder.best(bonuses, crossing=False)
        best = max((case.score(tree, bonuses) for tree in case.projective()), default=-np.inf)
        if best > -np.inf:
            assert tuple(heads) in case.projective()
            assert score == best == case.score(heads, bonuses)
        else:
            assert score == -np.inf


def test_the_k_best_are_all_projective_trees_in_order(random):
    for n in [1, 2, 3, 4, 5] * 3:
        case = Case(random, n)
        ranked = list(ranked_trees(case.decoder, case.kept))
        assert sorted(tuple(heads) for heads, _ in ranked) == case.projective()
        scores = [score for _, score in ranked]
        assert scores == [case.score(heads) for heads, _ in ranked] == sorted(scores, reverse=True)


def test_climbing_gives_a_tree_that_is_no_worse(random):
    crossed = 0
    for n in [2, 4, 6, 9, 15] * 8:
        case = Case(random, n, share=4 / n)
        _, start = case.decoder.best(crossing=False)
        heads, score = case.decoder.best()
        assert toy.is_tree(heads) and score == case.score(heads)
        assert score >= (start if start > -np.inf else case.score(case.backbone))
        assert (heads == case.decoder.parse()).all()
        crossed += bool(oracles.crossing_words(heads)) and start > -np.inf
    assert crossed > 5


def test_climbing_finds_a_crossing_arc_that_pays(random):
    wanted = [2, 0, 2, 2, 3]
    case = Case(random, 5, share=1)
    bonuses = (case.kept.heads == np.repeat(wanted, 5)) * np.float32(10_000)
    assert case.decoder.best(bonuses)[0].tolist() == wanted
    assert not oracles.crossing_words(case.decoder.best(bonuses, crossing=False)[0])


def test_the_difference_of_two_trees_is_that_of_their_features(random):
    for n in [1, 2, 5, 12] * 4:
        case = Case(random, n, dtype=np.float32)
        other, score = case.decoder.best()
        indices, values = case.decoder.difference(case.backbone, other)
        expected = case.features.of(case.backbone.tolist())
        expected.subtract(case.features.of(other.tolist()))
        assert sorted(zip(indices, values)) == sorted(item for item in expected.items() if item[1])
        assert case.weights[indices] @ values == case.decoder.score(case.backbone) - score


def test_a_batch_parses_as_its_sentences_do_alone(random):
    scorer = oracles.scorer(oracles.random_weights(random))

    def parse(batch):
        kept = Pruning(scorer, 4, 100).prune(batch.atoms, batch.offsets)
        return Decoder(scorer, 0.5).open(batch.atoms, batch.offsets, kept).parse().tolist()

    batch = oracles.random_batch(random, 30, 1, 7, 2, 45, 3)
    assert parse(batch) == [h for i in range(len(batch)) for h in parse(batch.take(np.array([i])))]


def test_one_stage_prunes_and_decodes_batch_after_batch():
    random = np.random.default_rng(0)
    scorer = oracles.scorer(random.integers(-99, 99, oracles.TABLE + 1, np.int16))
    stage = Attaching(Pruning(scorer, 3, 500), Decoder(scorer, 0.5))
    for lengths in [(3, 1), (12, 30, 2), (5,)]:
        batch = oracles.random_batch(random, *lengths)
        kept = Pruning(scorer, 3, 500).prune(batch.atoms, batch.offsets)
        heads = Decoder(scorer, 0.5).open(batch.atoms, batch.offsets, kept).parse()
        batch.run(stage)
        assert batch["found_head"].tolist() == heads.tolist()
