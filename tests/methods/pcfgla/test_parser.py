import io
import pickle
import warnings
from copy import deepcopy
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
import toy_phrases
from toy_phrases import read, train, treebank

from tridep.errors import ModelError, TridepWarning
from tridep.methods.pcfgla import parser as parsing
from tridep.methods.pcfgla import spelling
from tridep.methods.pcfgla.lexicon import Lookup
from tridep.methods.pcfgla.parser import FREE, PhraseParser, Piece
from tridep.pipeline.model_file import pack, unpack
from tridep.sentence import Sentence

WORDS = "we bdaked the tmoker in the kkuter .".split()


@pytest.fixture
def parser():
    return toy_phrases.parser()


@pytest.mark.filterwarnings("ignore::tridep.errors.TridepWarning")
@pytest.mark.parametrize(
    "words",
    [["we"], ["qq"] * 7, ["fee", "(", "net", ")"], ["雨", "_", "😀"], WORDS * 100, ["we"] * 125],
    ids=["one", "unknown", "parentheses", "foreign", "800", "no punctuation"],
)
def test_every_sentence_gets_a_tree_over_its_words(parser, words):
    (tree,) = parser.parse([Sentence(words)], retag=False)
    assert read(str(tree))[0].forms == tree.words() == words
    assert tree.label == "" and len(tree.children) == 1
    assert set(tree.tags()) <= set(parser.grammar.tags)


def test_a_batch_parses_like_its_sentences(parser, monkeypatch):
    monkeypatch.setattr(parsing, "GROUP_WORDS", 50)
    sentences = treebank(20, seed=5)
    assert parser.parse(sentences, True) == [parser.parse([s], True)[0] for s in sentences]
    assert parser.parse([], True) == []


def test_pruning_that_leaves_no_tree_is_widened(parser):
    expected = parser.parse([Sentence(WORDS)], False)
    narrow = replace(parser, beam=[0.999999] * len(parser.beam))
    (derivation,) = narrow.derive([Piece(WORDS, [FREE] * len(WORDS))])
    assert not len(derivation.chosen)
    assert narrow.parse([Sentence(WORDS)], False) == expected


def test_the_last_resort_is_flat_and_warned_of(parser):
    with pytest.warns(TridepWarning, match="flat"):
        (tree,) = parser.parse([Sentence(["the", "."])], False)
    assert str(tree) == "( (S (DT the) (. .)))"


def test_given_tags_are_kept_unless_retagging(parser):
    (free,) = parser.parse([Sentence(WORDS)], False)
    impossible = Sentence(WORDS, xpos=["DT"] * len(WORDS))
    assert parser.parse([impossible], False)[0].tags() == impossible.xpos
    assert parser.parse([impossible], True) == [free]
    foreign = Sentence(WORDS, upos=["PRON", *"_" * 7])
    with pytest.warns(TridepWarning, match="--retag") as caught:
        trees = parser.parse([foreign, foreign], False)
    assert len(caught) == 1 and trees[0].tags() == ["PRON", *free.tags()[1:]]


def test_given_tags_guide_the_parse():
    sentences = read(*["( (P (A x) (C y)))"] * 9, "( (Q (B z) (C y)))")
    (tree,) = train(sentences, cycles=0).parse([Sentence(["x", "y"], xpos=["B", "_"])], False)
    assert str(tree) == "( (Q (B x) (C y)))"


@pytest.mark.parametrize(
    ("model", "tag"), [("signature", "N"), ("last-character", "N"), ("first-character", "V")]
)
def test_the_head_character_decides(model, tag):
    lines = [f"( (S (V 打{a}) (N {b}子)))" for a, b in zip("開破倒掃敗", "桌椅房刀盒")]
    parser = train(read(*lines), cycles=0, unknown_words=model)
    chances = Lookup(parser.lexicon, ["打子"], [False]).tag_probabilities()[0]
    assert parser.grammar.tags[chances.argmax()] == tag
    assert chances.sum() == pytest.approx(1)


def test_the_baseline_reads_no_character():
    lines = [f"( (S (V 打{a}) (N {b}子)))" for a, b in zip("開破倒掃敗", "桌椅房刀盒")]
    parser = train(read(*lines), cycles=0, unknown_words="class")
    chances = Lookup(parser.lexicon, ["打門", "箱子"], [False] * 2).tag_probabilities()
    assert chances == pytest.approx(0.5)


def test_word_classes():
    words = ["１９９８年", "三十", "第五", "約翰·史密斯", "桌子", "IBM", "Paris", "mid-1990s"]
    classes = ["date", "number", "ordinal", "name", "han", "AA", "Aa", "a9-"]
    assert list(map(spelling.word_class, words)) == classes


def test_marks_are_looked_up_as_the_treebank_spells_them():
    parser = train(read("( (S (`` ``) (N n't) ('' '')))", "( (S (N a) (N b) (N c)))"), cycles=0)
    for words in (['"', "n't", '"'], ["“", "n’t", "”"]):
        (tree,) = parser.parse([Sentence(words)], False)
        assert (tree.words(), tree.tags()) == (words, ["``", "N", "''"])


def test_copies_parse_alike(parser):
    sentences = treebank(5, seed=4)
    loaded = unpack(io.BytesIO(pack(parser)), PhraseParser, "toy")
    for copy in (loaded, pickle.loads(pickle.dumps(loaded))):
        assert copy.parse(sentences, True) == parser.parse(sentences, True)


def places(part):
    """Every (owner, field) of a part and its parts."""
    for field in fields(part):
        value = getattr(part, field.name)
        yield part, field.name
        for inner in value if isinstance(value, list) else [value]:
            if is_dataclass(inner):
                yield from places(inner)


def altered(value, rng):
    if isinstance(value, np.ndarray):
        if rng.random() < 0.25:
            return [value[:-1], value[:0], value[None], value[::-1], value * 0][rng.integers(5)]
        value = value.copy()
        wild = [-2, -1, 0, 1, 2, 7, 12, 64, 2**31 - 1, -(2**31)]
        value.flat[rng.integers(value.size)] = rng.choice(wild)
        return value
    if isinstance(value, list):
        if value and rng.random() < 0.6:
            at = rng.integers(len(value))
            return [*value[:at], altered(value[at], rng), *value[at + 1 :]]
        return value[1:] if value else ["X"]
    if isinstance(value, int | float):
        return value + int(rng.integers(-9, 9))
    return "" if isinstance(value, str) else None


def test_an_altered_model_is_refused_or_gives_trees():
    raw = [sentence.forms for sentence in treebank(10, seed=3)]
    parser = train(treebank(20), raw, cycles=1, grammars=2, graph_weight=0.5)
    rng, sentences, loaded = np.random.default_rng(0), [Sentence(WORDS), Sentence(["q"])], 0
    for _ in range(200):
        copy = deepcopy(parser)
        options = list(places(copy))
        owner, name = options[rng.integers(len(options))]
        setattr(owner, name, altered(getattr(owner, name), rng))
        try:
            copy = unpack(io.BytesIO(pack(copy)), PhraseParser, "toy")
        except ModelError:
            continue
        loaded += 1
        with warnings.catch_warnings(action="ignore", category=TridepWarning):
            trees = copy.parse(sentences, True)
        assert [s.forms for s in read(*map(str, trees))] == [s.forms for s in sentences]
    assert 20 < loaded < 180
