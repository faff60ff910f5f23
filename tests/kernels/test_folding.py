"""Every stage sees one folded form of a word."""

import unicodedata

import pytest

import tridep
from tridep.core.batch import Batch
from tridep.kernels.forms import fold_word

FOLDED = {
    unicodedata.normalize("NFD", "Việt"): "Việt",
    "aujourd’hui": "aujourd'hui",
    "don´t": "don't",
    "inter\u00adnational": "international",
    "\ufeffe\u200b\u0301te": "éte",
    "well\u2011known": "well-known",
    "10\u202f000": "10 000",
    "ﬁne": "fine",
    "Ａ１": "A1",
}


@pytest.mark.parametrize(("form", "clean"), FOLDED.items())
def test_a_word_has_the_atoms_of_its_folded_form(form, clean):
    atoms = Batch.spell([form, clean], [2]).atoms
    assert fold_word(form) == clean and (atoms[0] == atoms[1]).all()


@pytest.mark.parametrize("form", ["Été", "می\u200cرود", "，", "m²", "«", "\u200b", "👨\u200d👩"])
def test_a_clean_word_is_its_own_folded_form(form):
    assert fold_word(form) == form


def test_emoji_are_symbols_unless_the_input_says_otherwise():
    forms = ["😄", "🙏🏽", "❤\ufe0f", "🇸🇳", "1\ufe0f\u20e3", "‼\ufe0f", "👩\u200d🚀", "⭐"]
    model = tridep.load()
    assert {s.upos[2] for s in model.parse([["I", "saw", form] for form in forms])} == {"SYM"}
    assert model.parse(tridep.Sentence(["😄"], upos=["INTJ"]))[0].upos == ["INTJ"]
    assert not Batch.spell(["a", "❝", "❶", "→", "北"], [5])["emoji"].any()
