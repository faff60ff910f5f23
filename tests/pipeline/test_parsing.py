"""`Model.parse` and its options."""

import copy
import io
import multiprocessing
import pickle
import subprocess
import sys
from dataclasses import replace
from itertools import groupby

import conllu
import numpy as np
import oracles
import pytest
import saved_models
import toy
from loaded import needless
from udtools.validator import Validator

import tridep
from tridep import Sentence, limits
from tridep.core.analyzer import BATCH_WORDS, SLOW_BATCH_WORDS
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.pipeline import streaming
from tridep.pipeline.pipeline import Pipeline
from tridep.training.methods import METHODS

GOLD = toy.treebank(40, seed=7)
WORDS = [form for sentence in toy.treebank(200, seed=8) for form in sentence.forms]
SAVED = pytest.mark.parametrize("path", saved_models.plain_paths(), ids=lambda path: path.stem)


def assert_trees(sentences):
    assert sentences
    for sentence in sentences:
        assert toy.is_tree(sentence.heads)
        assert [d == "root" for d in sentence.deprels] == [h == 0 for h in sentence.heads]


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(limits, "SENTENCE_WORDS", 30)
    monkeypatch.setattr(limits, "TEXT_SENTENCE_WORDS", 12)


def jumbled(random, *lengths):
    return [random.choice(WORDS, length).tolist() for length in lengths]


def test_it_has_learned_the_toy_language_and_its_crossing_arcs(model):
    parsed = model.parse([sentence.text for sentence in GOLD])
    assert sum(bool(oracles.crossing_words(sentence.heads)) for sentence in parsed) > 3
    for name in ("forms", "lemmas", "upos", "xpos", "feats", "misc"):
        assert [getattr(s, name) for s in parsed] == [getattr(s, name) for s in GOLD]
    assert tridep.evaluate(GOLD, parsed).las > 99


@pytest.mark.parametrize("nothing", ["", " \n\n\t", [], [""]])
def test_nothing_gives_nothing(model, nothing):
    assert model.parse(nothing) == model.parse(nothing, k_best=2) == []


@pytest.mark.parametrize("items", [b"text", 3, [3], [[]], [["a", ""]], [["a\tb"]], [[None]]])
def test_what_is_no_text_is_refused(model, items):
    with pytest.raises(tridep.TridepError, match="cannot parse"):
        model.parse(items)


@pytest.mark.parametrize("name", ["upos", "xpos", "feats", "lemmas", "misc"])
def test_a_column_of_the_wrong_length_is_refused(model, name):
    with pytest.raises(tridep.InputError, match=name):
        model.parse([Sentence(["Anna", "painted"], **{name: ["_"]})])


@pytest.mark.parametrize("options", [{}, {"keep_heads": True, "confidence": True, "k_best": 2}])
def test_the_input_is_left_alone_and_shares_nothing(model, options):
    given = copy.deepcopy(GOLD[:8])
    parsed = model.parse(given, **options)
    lists = [v for s in given + parsed for n in s.__slots__ if type(v := getattr(s, n)) is list]
    assert given == GOLD[:8] and len(set(map(id, lists))) == len(lists)


def test_given_tags_are_kept_unless_retagging(model):
    given = Sentence(
        ["Anna", "painted", "boats"],
        lemmas=["_", "mine", "_"],
        upos=["_", "_", "ADJ"],
        feats=["Odd=Yes", "_", "_"],
        heads=[0, 1, 1],
        deps=["0:root", "1:a", "1:b"],
        misc=["Note=1", "_", "_"],
    )
    (kept,), (new,) = model.parse([given]), model.parse([given], retag=True)
    assert (kept.upos, kept.lemmas[1]) == (["PROPN", "VERB", "ADJ"], "mine")
    assert kept.feats == ["Odd=Yes", "Tense=Past", "_"]
    assert (new.upos, new.lemmas) == (["PROPN", "VERB", "NOUN"], ["Anna", "paint", "boat"])
    assert (new.heads, new.deps, new.misc) == ([2, 0, 2], ["_"] * 3, given.misc)


def test_a_tag_from_another_scheme_is_kept_with_a_warning(model):
    with pytest.warns(tridep.TridepWarning, match="--retag"):
        (parsed,) = model.parse([Sentence(["Anna", "painted"], upos=["N", "V"])])
    assert parsed.upos == ["N", "V"]


@pytest.mark.filterwarnings("ignore:.*in pieces")
@pytest.mark.parametrize(
    ("options", "lengths"),
    [({}, [1, 2, 3, 6, 15, 31, 40, 50]), ({"k_best": 3, "confidence": True}, [1, 3, 6, 15])],
)
def test_any_part_of_any_tree_is_kept(model, options, lengths, random, low_limits):
    for forms in jumbled(random, *lengths * 8):
        tree = chu_liu_edmonds(random.random((len(forms) + 1,) * 2, "f"))[0].tolist()
        share = random.choice([0.2, 0.7, 1])
        heads = [head if random.random() < share else None for head in tree]
        labels = ["mine" if head else "_" for head in heads]
        given = Sentence(forms, heads=heads, deprels=labels)
        parsed = model.parse([given], keep_heads=True, **options)
        assert_trees(parsed)
        for old, new in ((old, new) for one in parsed for old, new in zip(given, one)):
            assert old.head is None or (new.head == old.head and new.confidence in (None, 1))
            assert (old.deprel == "mine") == (new.deprel == "mine")


@pytest.mark.parametrize("heads", [[2, 1, 0], [2, 1, None], [1, 0, 2], [4, 0, 2], [-1, 0, 2]])
def test_heads_that_no_tree_has_are_refused_only_if_they_are_to_be_kept(model, heads):
    given = [Sentence(["Anna", "painted", "boats"], heads=heads)]
    with pytest.raises(tridep.InputError):
        model.parse(given, keep_heads=True)
    assert_trees(model.parse(given))


def test_of_several_given_roots_the_first_is_kept(model):
    given = Sentence(["Anna", "painted", "boats"], heads=[0, 0, 2], deprels=["root", "root", "obj"])
    with pytest.warns(tridep.TridepWarning, match="several roots") as warned:
        parsed = model.parse([given], keep_heads=True)
    assert_trees(parsed)
    assert parsed[0].heads == [0, 1, 2] and len(warned) == 1


def test_the_k_best_are_distinct_and_in_order_after_the_ordinary_parse(model, random):
    given = [sentence.forms for sentence in GOLD[:10]] + jumbled(random, 4, 9, 20)
    ranked = [list(run) for _, run in groupby(model.parse(given, k_best=6), lambda s: s.forms)]
    assert len(ranked) == len(given)
    for trees, ordinary in zip(ranked, model.parse(given)):
        assert_trees(trees)
        assert (trees[0].heads, trees[0].deprels) == (ordinary.heads, ordinary.deprels)
        assert [tree.rank for tree in trees] == [1, 2, 3, 4, 5, 6]
        assert len({tuple(tree.heads) for tree in trees}) == 6
        assert (np.diff([tree.score for tree in trees]) <= 0).all()


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_a_large_k_gives_every_projective_tree(model, n):
    trees = model.parse([["Anna", "painted", "the", "boats"][:n]], k_best=100)
    assert sorted(tuple(tree.heads) for tree in trees) == oracles.projective_trees(n)


def test_confidence_is_lower_on_nonsense_and_changes_no_tree(model, random):
    means = []
    for given in ([sentence.forms for sentence in GOLD[:10]], jumbled(random, *[10] * 10)):
        parsed = model.parse(given, confidence=True)
        assert [s.heads for s in parsed] == [s.heads for s in model.parse(given)]
        words = [word for sentence in model.parse(parsed, confidence=True) for word in sentence]
        assert all(word.misc == f"Confidence={word.confidence:.3f}" for word in words)
        means.append(np.mean([sentence.confidences[0] for sentence in parsed]))
    assert 1 >= means[0] > means[1] >= 0 and means[0] > 0.9


@pytest.mark.parametrize("options", [{}, {"confidence": True}, {"keep_heads": True}, {"k_best": 2}])
def test_an_overlong_sentence_costs_only_itself(model, options, low_limits):
    long = WORDS[: limits.SENTENCE_WORDS + 1]
    with pytest.warns(tridep.TridepWarning, match="parsed in pieces"):
        parsed = model.parse([GOLD[0].forms, long, GOLD[1].forms], **options)
    assert_trees(parsed)
    firsts = [sentence for sentence in parsed if sentence.rank in (None, 1)]
    assert [s.forms for s in firsts] == [GOLD[0].forms, long, GOLD[1].forms]
    assert (firsts[0].heads, firsts[2].heads) == (GOLD[0].heads, GOLD[1].heads)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_parses_800_words(method):
    (parsed,) = tridep.load(saved_models.path(method)).parse([WORDS[:800]])
    assert parsed.tree.words() == WORDS[:800] if parsed.tree else toy.is_tree(parsed.heads)


@pytest.fixture
def sizes(monkeypatch):
    """The number of words in each batch that is parsed."""
    sizes, run = [], Pipeline.run

    def counted(self, request, unit):
        results = yield from run(self, request, unit)
        sizes.append(sum(batch.words for batch in results))
        return results

    monkeypatch.setattr(Pipeline, "run", counted)
    return sizes


def test_text_without_paragraphs_comes_in_batches_of_the_usual_size(model, sizes):
    model.parse("\n".join(sentence.text for sentence in GOLD * 80))
    assert max(sizes) < 3 * BATCH_WORDS < sum(sizes)


def test_slow_work_on_a_long_passage_comes_in_small_batches(model, sizes):
    text = " ".join(sentence.text for sentence in GOLD * 8)
    slowly = model.parse(text, keep_heads=True)
    assert max(sizes) < 2 * SLOW_BATCH_WORDS < sum(sizes)
    assert [(s, s.starts) for s in slowly] == [(s, s.starts) for s in model.parse(text)]


@SAVED
@pytest.mark.filterwarnings("ignore:.*left flat")
def test_threads_and_batches_change_nothing(path, monkeypatch, random):
    model, given = tridep.load(path), [saved_models.TEXT, *jumbled(random, *range(1, 16))]
    expected = model.parse(given, threads=1)
    for threads, words in [(2, 1), (3, 40)]:
        monkeypatch.setattr(type(model._pipeline.analyzer), "batch_words", words)
        monkeypatch.setattr(streaming, "SLOW_BATCH_WORDS", words)
        assert model.parse(given, threads=threads) == expected


def test_a_stream_reads_only_as_far_as_it_must(model):
    def endless():
        while True:
            yield GOLD[0].forms

    assert next(model.stream(endless(), threads=2)).heads == GOLD[0].heads


def test_a_model_works_in_a_spawned_process(model):
    assert pickle.loads(pickle.dumps(model)).checksum == model.checksum
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(model.parse, [GOLD]) == model.parse(GOLD)


def test_no_model_needs_a_trainer_or_a_heavy_library(model, tmp_path):
    model.save(tmp_path / "toy.tridep")
    program = """
import sys, tridep
for path in sys.argv[2:]:
    tridep.load(path).parse("It works.")
tridep.load(sys.argv[1]).parse("It works.", confidence=True, k_best=2)
print(*sys.modules)"""
    command = [sys.executable, "-c", program, tmp_path / "toy.tridep"]
    modules = subprocess.check_output([*command, *saved_models.plain_paths()], text=True)
    assert "tridep.kernels.dependency.graph" in modules and not needless(modules.split())


@pytest.mark.parametrize("options", [{}, {"confidence": True}, {"k_best": 3}])
def test_the_output_is_valid_conllu(model, options, tmp_path):
    text = saved_models.TEXT + "\n\n# 1\u00a02\t_ 😀 a|b=c  didn't\n北京 (x) http://a.example/?b=1."
    parsed = model.parse([text, ["#", "_"], *GOLD[:5]], **options)
    tridep.write(parsed, tmp_path / "out.conllu")
    faults = io.StringIO()
    state = Validator(lang="ud", level=2, output=faults).validate_files([tmp_path / "out.conllu"])
    assert state.passed(), faults.getvalue()
    read = conllu.parse((tmp_path / "out.conllu").read_text(encoding="utf-8"))
    heads = [[token["head"] for token in s if isinstance(token["id"], int)] for s in read]
    assert heads == [sentence.heads for sentence in parsed]


def with_nones(sentence):
    names = "lemmas", "upos", "xpos", "feats", "deprels", "misc"
    columns = {name: [None if v == "_" else v for v in getattr(sentence, name)] for name in names}
    return replace(sentence, **columns)


@pytest.mark.parametrize("options", [{}, {"retag": True}, {"keep_heads": True, "confidence": True}])
def test_none_is_a_blank_in_any_column(model, options):
    plain = [Sentence(GOLD[0].forms), *GOLD[1:5]]
    given = list(map(with_nones, plain))
    assert model.parse(given, **options) == model.parse(plain, **options)
    assert given[0].upos == [None] * len(given[0])


def test_none_is_a_blank_in_training_too():
    one, other = (tridep.train(each, threads=1) for each in (GOLD, list(map(with_nones, GOLD))))
    assert one.parse([WORDS[:50]]) == other.parse([WORDS[:50]])


def test_words_may_be_any_kind_of_string():
    model, words = tridep.load(), np.array(["It", "works", "."])
    plain = model.parse([words.tolist()])
    assert model.parse([words]) == model.parse([tridep.Sentence(list(words))]) == plain
    assert model.split(words, [True] * 3) == [3] and model.knows(words[0])


@pytest.mark.parametrize(
    "name, size, message",
    [("upos", 1, "upos"), ("lemmas", 1, "lemmas"), ("forms", 0, "needs words")],
)
def test_a_sentence_cut_short_after_reading_is_refused(model, tmp_path, name, size, message):
    tridep.write(toy.treebank(2), tmp_path / "two.conllu")
    sentences = tridep.read(tmp_path / "two.conllu")
    del getattr(sentences[0], name)[size:]
    with pytest.raises(tridep.InputError, match=message):
        model.parse(sentences)
