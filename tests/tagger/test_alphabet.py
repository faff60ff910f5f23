"""Marks and diacritics that the treebank never has."""

import unicodedata
from dataclasses import replace

import pytest
import toy

import tridep
from tridep import Sentence
from tridep.tokenizer.train.alphabet import learn_alphabet

MARKS = Sentence(
    [*',,.."()-?:$+', "--", "..."], upos=[*["PUNCT"] * 10, "SYM", "SYM", *["PUNCT"] * 2]
)


def trained(*sentences):
    """Of words written as `form/lemma/UPOS`."""
    columns = [zip(*(word.split("/") for word in each.split())) for each in sentences]
    treebank = [Sentence(*map(list, each)) for each in columns]
    for sentence in treebank:
        sentence.heads = [0, *[1] * (len(sentence) - 1)]
    return tridep.train(treebank * 5, dev=treebank, preset="fast")


@pytest.mark.parametrize(
    "pair",
    [
        *('« "', '» "', '„ "', '「 "', "— --", "– --", "… ...", "...... ...", "! ?", "؟ ?"),
        *("?!? ?", "， ,", "। .", "; :", "【 (", "} )", "€ $", "× +", "© ©", "% %"),
    ],
)
def test_a_known_mark_of_its_class_stands_in(pair):
    mark, stand_in = pair.split()
    assert learn_alphabet([MARKS]).stand_in(mark) == stand_in


def test_an_unknown_mark_is_parsed_as_a_known_one_and_keeps_its_lemma(model):
    known, new = model.parse([["Anna", "painted", "the", "boat", mark] for mark in ".。"])
    assert (new.upos, new.heads, new.deprels) == (known.upos, known.heads, known.deprels)
    assert (new.forms[-1], new.lemmas[-1]) == ("。", "。")
    assert model.parse([["Anna", "painted", "the", "§"]])[0].upos[-1] in ("SYM", "PUNCT")


def test_a_treebank_without_punctuation_still_tags_it():
    model = trained("qam/qiman/VERB manna/manna/NOUN")
    assert model.parse([["qam", ",", "manna"]])[0].upos == ["VERB", "PUNCT", "NOUN"]


def test_a_word_backs_off_to_its_spelling_without_diacritics():
    model = trained("ذهب/ذهب/VERB الولد/ولد/NOUN", "стоят/стоять/VERB замки/замок/NOUN")
    forms = ["ذَهَبَ", "الـــوَلَدُ", "стоя\u0301т", "за\u0301мки"]
    (found,) = model.parse([forms])
    assert (found.forms, found.lemmas) == (forms, ["ذهب", "ولد", "стоять", "замок"])


def test_a_composed_accent_goes_only_from_a_known_word_that_is_no_name():
    model = trained("amat/amo/VERB rosam/rosa/NOUN Zoe/Zoe/PROPN")
    assert model.parse([["āmat", "Zoë"]])[0].lemmas == ["amo", "Zoë"]


def test_a_word_from_a_lines_end_is_read_whole(model):
    assert model.parse([["Anna", "pain-ted", "the", "boat"]])[0].lemmas[1] == "paint"


def test_evaluation_compares_in_nfc():
    gold = toy.treebank(1)
    gold[0].forms[0] = gold[0].lemmas[0] = "élève"
    apart = [unicodedata.normalize("NFD", "élève"), *gold[0].forms[1:]]
    system = [replace(gold[0], forms=apart, lemmas=[apart[0], *gold[0].lemmas[1:]])]
    scores = tridep.evaluate(gold, system)
    assert scores.las == scores.lemmas == 100
