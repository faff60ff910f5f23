"""Margins, confusions, and the worst sentences."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tridep import Sentence, evaluate
from tridep.formats.brackets import read_brackets
from tridep.metrics.confusions import Confusion
from tridep.metrics.evaluation import compare
from tridep.metrics.intervals import margin, with_margin

GOLD = Sentence(
    ["Dogs", "chase", "cats", "."],
    upos=["NOUN", "VERB", "NOUN", "PUNCT"],
    feats=["Number=Plur", "_", "Number=Plur", "_"],
    heads=[2, 0, 2, 2],
    deprels=["nsubj", "root", "obj", "punct"],
)
SYSTEM = replace(
    GOLD,
    upos=["NOUN", "NOUN", "NOUN", "PUNCT"],
    feats=["Number=Plur", "Number=Sing", "Number=Plur", "_"],
    heads=[2, 0, 2, 3],
    deprels=["nsubj:pass", "root", "obl", "punct"],
)


def test_the_margin_of_equally_long_sentences_is_students(random):
    for size in (4, 10, 200):
        right = random.integers(21, size=size)
        expected = stats.t.ppf(0.975, size - 1) * stats.sem(5 * right)
        assert margin([(each, 20) for each in right]) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("size", [5, 30])
def test_the_interval_holds_the_true_score_19_times_in_20(random, size):
    lengths = random.integers(3, 40, size=(600, size))
    right = random.binomial(lengths, random.beta(6, 4, size=lengths.shape))
    gaps = np.abs(100 * right.sum(1) / lengths.sum(1) - 60)
    assert 0.92 < np.mean(gaps <= list(map(margin, np.dstack([right, lengths])))) < 0.98


def test_a_few_perfect_sentences_are_no_proof():
    assert margin([(10, 10)] * 3) > 5 and margin([(10, 10), (0, 0)]) == 100
    assert [with_margin(61.04, 9.2), with_margin(88.64, 0.57)] == ["61.0 ± 9", "88.6 ± 0.6"]


def test_confusions():
    scores = evaluate([GOLD] * 3, [SYSTEM, GOLD, SYSTEM], by="confusion")
    assert scores.confusions == {
        "label": [Confusion("obj", "obl", 2, 200 / 3, ("cats",))],
        "upos": [Confusion("VERB", "NOUN", 2, 200 / 3, ("chase",))],
        "feats": [Confusion("Number=_", "Number=Sing", 2, 200 / 6, ("chase",))],
    }
    assert json.loads(json.dumps(scores.as_dict())) == scores.as_dict()
    assert ["obj", "obl", "2", "66.7", "cats"] in map(str.split, str(scores).split("\n"))


def test_the_worst_sentences_come_first_with_their_mistakes_marked():
    slip = replace(GOLD, heads=[2, 0, 2, 1])
    worst, other = compare([GOLD] * 3, [slip, GOLD, SYSTEM]).mistakes(5)
    assert (worst.number, worst.wrong, worst.total, other.number) == (3, 2, 4, 1)
    assert worst.gold[:4] == (GOLD, [3], [2], [1]) and worst.system[0][1:] == worst.gold[1:]
    assert compare([GOLD], [slip], punct=False).mistakes(5) == []


def test_mistakes_where_the_system_split_the_text_otherwise():
    first = Sentence(["Dog", "s", "chase"], heads=[3, 1, 0], deprels=["nsubj", "case", "root"])
    second = Sentence(["cats", "."], heads=[0, 1], deprels=["root", "punct"])
    [found] = compare([GOLD], [first, second]).mistakes(5)
    assert found.gold.heads == [0, 2, 3]
    assert [each.heads for each in found.system] == [[0, 1], [0, 1]]


def test_confusions_and_mistakes_of_brackets():
    gold, system = read_brackets(
        ["(S (NP-SBJ (DT A) (NN dog)) (VP (VBD ran)) (. .))"]
        + ["(S (ADJP (DT A) (JJ dog)) (VP (VBD ran) (. .)))"],
        "",
    )
    assert evaluate([gold], [system], by="confusion").confusions == {
        "label": [Confusion("NP", "ADJP", 1, 100, ("A dog",))],
        "tag": [Confusion("NN", "JJ", 1, 100, ("dog",))],
    }
    [found] = compare([gold], [system]).mistakes(5)
    assert (found.wrong, found.total, found.gold.nodes, found.system[0].tags) == (1, 3, [2], [1])
