import random

import nltk
import pytest
from toy_phrases import read

from tridep.errors import InputError
from tridep.metrics.brackets import count_brackets, evaluate_brackets
from tridep.sentence import Sentence


def test_collins_parameters():
    gold = read(
        "(TOP (S (NP-SBJ-1 (-NONE- *)) (VP (VB go) (PRT (RP up)) (, ,)) (NP=2 (NN now)) (. .)))"
    )
    system = read("( (S (VP (VB go) (ADVP (RB up))) (NP (NN ,) (NN now)) (X (. .))))")
    scores = evaluate_brackets(gold, system, knows=lambda word: word == "go")
    assert (scores.f1, scores.complete_match, scores.words) == (100, 100, 3)
    assert (scores.tags, scores.unknown_tags) == (pytest.approx(200 / 3), 50)


def test_repeated_and_crossing_brackets():
    gold = read("( (S (NP (NP (A a) (A b))) (A c)))", "( (S (NP (A a) (A b)) (A c)))")
    system = read("( (S (NP (A a) (A b)) (A c)))", "( (S (A a) (NP (A b) (A c))))")
    scores = evaluate_brackets(gold, system)
    assert (scores.precision, scores.recall, scores.complete_match) == (75, 60, 0)
    assert (scores.crossing, scores.no_crossing, scores.unknown_tags) == (0.5, 50, None)


def random_tree(rng, tags):
    if len(tags) == 1 and rng.random() < 0.7:
        return f"({tags[0]} w)"
    cuts = sorted({0, len(tags), *rng.choices(range(len(tags)), k=2)})
    children = (random_tree(rng, tags[i:j]) for i, j in zip(cuts, cuts[1:]))
    return f"({rng.choice(['NP', 'NP-SBJ', 'PRT', 'ADVP'])} {' '.join(children)})"


def word_sets(line):
    """Each bracket as its label and the set of its scored words, found by NLTK's tree paths."""
    tree = nltk.Tree.fromstring(line)
    leaves = [path for path in tree.treepositions("leaves") if tree[path[:-1]].label() != ","]
    return [
        (tree[path].label().split("-")[0].replace("PRT", "ADVP"), words)
        for path in tree.treepositions()[1:]
        if not isinstance(tree[path], str) and tree[path].height() > 2
        if (words := {i for i, leaf in enumerate(leaves) if leaf[: len(path)] == path})
    ]


def test_counts_equal_a_twin_built_on_sets():
    rng = random.Random(0)
    for _ in range(150):
        tags = rng.choices("AA,", k=rng.randint(1, 9))
        lines = [f"( {random_tree(rng, tags)})" for _ in range(2)]
        gold, system = map(word_sets, lines)
        unmatched = gold[:]
        for bracket in system:
            if bracket in unmatched:
                unmatched.remove(bracket)
        crossing = sum(any(a & b and a - b and b - a for _, b in gold) for _, a in system)
        (counts,) = count_brackets(read(lines[0]), read(lines[1]))
        assert counts[:4] == (len(gold) - len(unmatched), len(gold), len(system), crossing)


@pytest.mark.parametrize(
    ("system", "cause"),
    [([], "ends before"), (read("(S (A b))"), "words differ"), ([Sentence(["a"])], "no phrase")],
)
def test_files_that_do_not_match(system, cause):
    with pytest.raises(InputError, match=cause):
        evaluate_brackets(read("(S (A a))"), system)
