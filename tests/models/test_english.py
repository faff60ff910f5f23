"""The bundled models on everyday English: each row of english.tsv is a text and what must hold.

A word is `form`, `form|lemma` or `form||UPOS`. `^form` must start a sentence, and `!form` must not
be a word.
"""

import os
import re
from pathlib import Path

import pytest

import tridep
from tridep.pipeline.model import model_path


def unescaped(text):
    return re.sub(r"\\u(\w{4})", lambda match: chr(int(match[1], 16)), text.replace(r"\n", "\n"))


LINES = Path(__file__).with_name("english.tsv").read_text("utf-8").splitlines()[1:]
CASES = [list(map(unescaped, line.split("\t"))) for line in LINES]


@pytest.fixture(scope="module", params=["en", "en-fast"])
def english(request):
    return tridep.load(request.param)


@pytest.mark.parametrize(("kind", "text", "count", "wanted"), CASES)
def test_everyday_english(english, kind, text, count, wanted):
    sentences = english.parse(text)
    assert len(sentences) == int(count), kind
    found = {f"^{sentence.forms[0]}" for sentence in sentences}
    for word in (word for sentence in sentences for word in sentence):
        found |= {word.form, f"{word.form}|{word.lemma}", f"{word.form}||{word.upos}"}
    for each in wanted.split(" "):
        assert each[1:] not in found if each.startswith("!") else each in found, kind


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


def test_only_the_treebanks_words_are_known(english):
    assert english.knows("restaurant") and not english.knows("Gestapo")


@pytest.mark.parametrize(("name", "las"), [("en", 89.06), ("en-fast", 85.08)])
def test_the_las_on_the_card(data, name, las):
    gold = tridep.read(data / "en_ewt_2.16" / "test.conllu")
    parsed = tridep.load(name).parse(gold, retag=True)
    assert tridep.evaluate(gold, parsed).las == pytest.approx(las, abs=0.005)
