"""The bundled models on everyday English, and the scores on their card."""

import os

import pytest
from english_cases import cases

import tridep
from tridep.pipeline.model import model_path


@pytest.fixture(scope="module", params=["en", "en-fast"])
def english(request):
    return tridep.load(request.param)


@pytest.mark.parametrize("case", cases("english.tsv"), ids=lambda case: case.kind)
def test_everyday_english(english, case):
    assert not case.faults(english)


@pytest.mark.parametrize(("table", "right"), [("tokens", 37), ("verbs", 21)])
def test_the_hard_cases_on_the_card(table, right):
    model, hard = tridep.load("en"), cases(f"english-{table}.tsv")
    failed = {case.text: faults for case in hard if (faults := case.faults(model))}
    assert len(hard) - len(failed) == right, failed


def test_no_lemma_holds_a_mail_address(english):
    assert "@" not in str(english._pipeline.analyzer.lemmatizer.rules)


def test_the_default_is_en_and_the_two_are_small():
    assert model_path(None) == model_path("en")
    assert sum(os.path.getsize(model_path(name)) for name in ("en", "en-fast")) <= 25e6


def test_en_offers_everything():
    first, second = tridep.load().parse("I saw her duck.", k_best=2, confidence=True)
    assert first.heads != second.heads and first.score >= second.score
    given = tridep.Sentence(first.forms, heads=[0, None, None, None, None])
    assert tridep.load().parse(given, keep_heads=True)[0].heads[0] == 0
    assert tridep.load()._pipeline.analyzer.offers("--resume")


def test_en_gives_both_trees_of_the_same_words():
    (sentence,) = tridep.load().parse("The dog didn't bark.", phrases=True)
    wanted = "(S (NP (DT The) (NN dog)) (VP (VBD did) (RB n't) (VP (VB bark))) (. .))"
    assert str(sentence.tree.children[0]) == wanted and sentence.heads == [2, 5, 5, 5, 0, 5]


def test_only_the_treebanks_words_are_known(english):
    assert english.knows("restaurant") and not english.knows("Gestapo")


@pytest.mark.parametrize(("name", "las"), [("en", 88.93), ("en-fast", 86.28)])
def test_the_las_on_the_card(data, name, las):
    gold = tridep.read(data / "en_ewt_2.16" / "test.conllu")
    parsed = tridep.load(name).parse(gold, retag=True)
    assert tridep.evaluate(gold, parsed).las == pytest.approx(las, abs=0.005)
