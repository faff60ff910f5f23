"""What a `fast` model offers beyond a plain parse."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import toy

import tridep
from tridep.core.train.run import Run
from tridep.core.train.task import SilverPart, Task
from tridep.methods.transition.train.method import METHOD, Options
from tridep.progress import silent
from tridep.training.presets import PRESETS

TRAIN, TEST = toy.treebank(70), toy.treebank(30, seed=2)


@pytest.fixture(scope="module", params=[False, True], ids=["forward", "backward"])
def model(request):
    return tridep.train(TRAIN, dev=TEST, preset="fast", backward=request.param)


def test_given_heads_are_kept(model):
    odd = tridep.Sentence(TEST[0].forms, heads=[0] + [None] * (len(TEST[0]) - 1))
    kept, *whole = model.parse([odd, *TEST], keep_heads=True)
    assert kept.heads[0] == 0 and kept.deprels[0] == "root" and toy.is_tree(kept.heads)
    assert [(s.heads, s.deprels) for s in whole] == [(s.heads, s.deprels) for s in TEST]


def test_confidence_falls_with_word_salad_and_changes_no_tree(model, random):
    salad = [list(random.permutation(s.forms)) for s in TEST]
    sure, unsure = (model.parse(each, confidence=True) for each in (TEST, salad))
    means = [np.mean([c for s in each for c in s.confidences]) for each in (sure, unsure)]
    assert means[0] > 0.9 and means[1] < means[0] - 0.05
    assert [s.heads for s in unsure] == [s.heads for s in model.parse(salad)]
    assert pickle.loads(pickle.dumps(model)).parse(salad[5:6], confidence=True)[0].confidences == (
        unsure[5].confidences
    )


def test_resuming_learns_a_new_label_and_keeps_the_rest(model):
    def renamed(sentence):
        return replace(sentence, deprels=[d.replace("det", "article") for d in sentence.deprels])

    few, test = list(map(renamed, TRAIN[:8])), list(map(renamed, TEST))
    resumed = tridep.train(few, dev=few, resume=model)
    scores = [
        tridep.evaluate(test, each.parse(test, retag=True)).las
        for each in (model, tridep.train(few, dev=few, preset="fast"), resumed)
    ]
    assert resumed.info["method"] == "transition" and scores[2] > max(scores[:2])


def test_it_learns_from_a_teachers_trees():
    """The treebank has every tag and label, but hardly any heads."""
    bare = [replace(s, heads=[h if h == 0 else None for h in s.heads]) for s in TRAIN[:30]]
    run = Run(PRESETS["fast"], 0, 1, silent)
    analyzer = METHOD.train(
        Task(bare, TEST[:2], silver=[SilverPart(TRAIN[:30], None)] * 5), Options(), run
    )
    heads = analyzer.parser.parse(analyzer.tag(TEST, retag=True)).heads
    assert np.mean(heads == np.concatenate([s.heads for s in TEST])) > 0.9
