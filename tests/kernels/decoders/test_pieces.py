"""Very long sentences, whose backbone is found in pieces."""

import numpy as np
import oracles
import toy

from tridep.dependency.parser import Candidates
from tridep.kernels.decoders.eisner import eisner
from tridep.kernels.decoders.pieces import in_pieces
from tridep.kernels.dependency.pruning import Pruning

ARCS = {"arc": oracles.TEMPLATES["arc"]}


def test_any_scores_give_a_projective_tree(random):
    for n in (1, 2, 128, 129, 300):
        scores = random.integers(-50, 50, (n + 1, n + 1)).astype(np.float32)
        heads, score = in_pieces(scores)
        assert toy.is_tree(heads) and not oracles.crossing_words(heads)
        assert score == oracles.arc_totals(scores, [heads]) <= eisner(scores)[1]


def test_a_run_of_clauses_is_cut_between_them(random):
    wanted = []
    for clause in toy.treebank(60):
        if not oracles.crossing_words(clause.heads):
            wanted += [head and head + len(wanted) for head in clause.heads]
    roots = np.flatnonzero(np.array(wanted) == 0) + 1
    scores = -random.uniform(1, 9, (len(wanted) + 1,) * 2).astype(np.float32)
    scores[np.ix_(roots, roots)] = scores[np.arange(1, len(wanted) + 1), wanted] = 0
    heads, score = in_pieces(scores)
    assert len(wanted) > 300 and score == 0
    assert np.flatnonzero(heads != wanted).size == len(roots) - 1


def test_the_pruner_keeps_given_heads_that_no_pieces_allow(random):
    scorer, batch = (
        oracles.scorer(oracles.random_weights(random), ARCS),
        oracles.random_batch(random, 260),
    )
    given = np.full(260, -1, np.int32)
    given[[3, 9, 250]] = 200, 240, 5
    for binding in (None, given):
        kept = Candidates(*Pruning(scorer, 3, 5).prune(batch.atoms, batch.offsets, binding))
        assert toy.is_tree(kept.backbone)
        assert all(head in heads for head, heads in zip(kept.backbone, oracles.heads_kept(kept)))
    assert kept.backbone[[3, 9, 250]].tolist() == [200, 240, 5]
