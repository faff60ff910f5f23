from collections import Counter

import numpy as np
import pytest
import toy_phrases
from toy_phrases import read, train, treebank

import tridep
from tridep.core.train.run import Run
from tridep.core.train.task import SilverPart, Task
from tridep.errors import InputError, TridepWarning, UsageError
from tridep.methods.pcfgla.lexicon import Lookup
from tridep.methods.pcfgla.train import binarization, self_training
from tridep.methods.pcfgla.train.method import METHOD
from tridep.methods.pcfgla.train.trainer import Trainer
from tridep.metrics.brackets import evaluate_brackets
from tridep.pipeline.model_file import pack
from tridep.progress import silent
from tridep.sentence import Sentence
from tridep.training.presets import PRESETS

QUICK = {"cycles": 1, "binarize": "left", "unknown_words": "signature"}


def f1(parser):
    gold = treebank(60, seed=2)
    parsed = [Sentence(tree.words(), tree=tree) for tree in parser.parse(gold, retag=True)]
    return evaluate_brackets(gold, parsed).f1


def test_latent_symbols_learn_attachment():
    assert f1(train(treebank(150), cycles=0)) < 98
    assert f1(toy_phrases.parser()) > 99


def test_a_product_has_unlike_grammars():
    parser = train(treebank(150), grammars=3, cycles=3, iterations=30, binarize="left")
    assert len({refinement.values.tobytes() for refinement in parser.refinements[1:]}) == 3
    assert f1(parser) > 99


def test_the_seed_alone_decides_the_model(monkeypatch):
    monkeypatch.setattr(binarization, "SHARD_WORDS", 100)
    raw = [sentence.forms for sentence in treebank(40, seed=3)]
    one, three, other = (
        pack(train(treebank(40), raw, seed=seed, threads=threads, graph_weight=0.3, **QUICK))
        for seed, threads in [(0, 1), (0, 3), (1, 1)]
    )
    assert one == three != other


def test_the_graph_tags_a_word_by_its_contexts():
    raw = [[*before.split(), "zzz", *after.split()] for before, after in [
        ("we", "the bdaker ."), ("we", "the old dkuter ."), ("we", "the tmoker of the bdaker .")
    ]]  # fmt: skip
    parser = train(treebank(150), raw, graph_weight=1, **QUICK)
    without = toy_phrases.parser()
    verb = parser.grammar.tags.index("VBD")
    assert Lookup(parser.lexicon, ["zzz"], [False]).tag_probabilities()[0, verb] > 0.9
    assert Lookup(without.lexicon, ["zzz"], [False]).tag_probabilities()[0, verb] < 0.5
    assert not parser.knows("zzz")


def test_self_training_learns_the_words_of_raw_text(monkeypatch):
    monkeypatch.setattr(Trainer, "best", lambda _, parsers: [*parsers.values()][-1])
    monkeypatch.setattr(self_training, "SHARD", 30)
    unseen = treebank(100, seed=3)
    raw, options = [s.forms for s in unseen], QUICK | {"cycles": 3, "graph_weight": 0}
    parser = train(treebank(50), raw, **options)
    assert all(parser.knows(form) for forms in raw for form in forms)
    assert len(parser.refinements) == 2 and f1(parser) > 95
    assert pack(train(treebank(50), raw, threads=2, **options)) == pack(parser)
    with pytest.warns(TridepWarning, match="raw text"):
        assert not train(treebank(50), raw, self_training=0, **options).knows(raw[0][1])


@pytest.mark.parametrize("grammars", [1, 2])
def test_taught_trees_fill_one_more_cycle_unless_the_number_is_given(monkeypatch, grammars):
    monkeypatch.setattr(Trainer, "best", lambda _, parsers: [*parsers.values()][-1])
    raw = [s.forms for s in treebank(500, seed=3)]
    options = QUICK | {"grammars": grammars, "graph_weight": 0, "merge": 0.0}
    given, free = (train(treebank(30), raw, **options | {"cycles": n}) for n in (2, None))
    assert given.refinements[-1].sizes.max() == 4
    assert [r.sizes.max() for r in free.refinements] == [4] + [8] * grammars
    assert f1(free) > 95


def test_taught_trees_are_those_that_binarising_the_parses_gives():
    teacher, sentences = toy_phrases.parser(), treebank(20, seed=3)
    trees = [s.tree.simplified() for s in treebank(150)]
    gold = binarization.binarize(trees, leftwards=True)
    run = Run(PRESETS["fast"], 0, 1, silent)
    taught = self_training.with_taught(gold, [s.forms for s in sentences], teacher, run)
    expected = binarization.binarize(trees + teacher.parse(sentences, True), leftwards=True)
    assert taught.words == expected.words and np.array_equal(taught.tags, expected.tags)

    def nodes(treebank):
        """Each node as its rule, or word, and its children, whatever their numbers."""
        found = []
        for shard in treebank.shards:
            own = []
            for _, rule, left, right in shard.edges.tolist():
                own.append(left if rule < 0 else (rule, own[left], right >= 0 and own[right]))
            found += own
        return Counter(found)

    assert nodes(taught) == nodes(expected)


def test_the_sentences_most_like_the_treebanks_are_selected():
    like, unlike = "we bdaked the tmoker .".split(), "ONE 2 THREE 4 FIVE".split()
    raw = [unlike, like, like, unlike[::-1], [*like[:3], "§", *like[:2]]]
    assert self_training.select(raw, treebank(50), 8) == [like, like[:3]]


@pytest.mark.parametrize("raw", [[], [[]], [["the"]], [["…", "!"]]])
def test_useless_raw_text_is_warned_of(raw):
    with pytest.warns(TridepWarning, match="raw text"):
        assert train(treebank(20), raw, **QUICK).lexicon.graph is None


@pytest.mark.parametrize("line", ["( (A a))", "(S (A a))", "(ROOT (S (A a) (B b)))"])
def test_one_tree_is_enough(line):
    (sentence,) = read(line)
    assert train([sentence]).parse([sentence], retag=True) == [sentence.tree]


@pytest.mark.parametrize(
    "option",
    [{"cycles": 7}, {"grammars": 0}, {"merge": float("nan")}, {"unknown_words": "middle"}],
)
def test_options_out_of_range(option):
    with pytest.raises(UsageError, match=f"--{next(iter(option)).replace('_', '-')}"):
        METHOD.read_options(option)


def test_dependency_trees_are_refused():
    with pytest.raises(InputError, match="has no brackets"):
        tridep.train([Sentence(["a"], heads=[0])], method="pcfgla")


def test_through_the_public_interface(tmp_path):
    tridep.train(treebank(100), preset="fast", **QUICK).save(tmp_path / "toy.tridep")
    model, gold = tridep.load(tmp_path / "toy.tridep"), treebank(20, seed=2)
    assert model.info["grammar"]["unknown_words"] == "signature"
    assert tridep.evaluate(gold, model.parse(gold, retag=True)).f1 > 90


def test_a_real_treebank(data):
    sentences, dev = (tridep.read(data / "en_ptb" / name) for name in ("train.mrg", "dev.mrg"))
    parser = train(sentences[:500], cycles=2, binarize="left", unknown_words="signature")
    parsed = [Sentence(t.words(), tree=t) for t in parser.parse(dev[:50], retag=True)]
    assert evaluate_brackets(dev[:50], parsed).f1 > 70


@pytest.mark.parametrize("leftwards", [True, False])
def test_a_teachers_trees_are_binarised_as_the_treebanks_are(leftwards):
    trees = [s.tree.simplified() for s in treebank(30)]
    strange = [s.tree for s in read("( (ODD (DT the) (DT the)))")]
    gold, twice = (binarization.binarize(trees * n, leftwards) for n in (1, 2))
    taught = self_training.with_given(gold, strange + trees * 2, leftwards, len(gold.words))
    assert taught.words == twice.words and np.array_equal(taught.tags, twice.tags)
    assert np.array_equal(taught.shards[1].edges[:, :2], gold.shards[0].edges[:, :2])
    is_rule = gold.shards[0].edges[:, 1] >= 0
    assert np.array_equal(taught.shards[1].edges[is_rule], gold.shards[0].edges[is_rule])


def test_a_grammar_learns_from_a_teachers_trees(monkeypatch):
    monkeypatch.setattr(Trainer, "best", lambda _, parsers: [*parsers.values()][-1])
    monkeypatch.delattr(self_training, "with_taught")
    gold, silver = treebank(50), treebank(100, seed=3)
    task = Task(gold, treebank(20, seed=1), silver=[SilverPart(silver, None)])
    run = Run(PRESETS["fast"], 0, 1, silent)
    parser = METHOD.train(task, METHOD.read_options(QUICK | {"cycles": 3}), run).parser
    new = {form for s in silver for form in s.forms} - {form for s in gold for form in s.forms}
    assert new and all(map(parser.knows, new)) and f1(parser) > 95
