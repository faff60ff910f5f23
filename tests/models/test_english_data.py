"""The trees from which the bundled models are built."""

import pytest

from tools.english.conventions import Conventions, with_shared_phrases
from tools.english.variants import variants
from tridep import Sentence
from tridep.formats.brackets import read_brackets


def tagged(words):
    """From `form/lemma/UPOS/XPOS/head/deprel`, with `/FEATS` if there are any."""
    rows = [[*word.split("/"), "_"][:7] for word in words.split()]
    forms, lemmas, upos, xpos, heads, deprels, feats = map(list, zip(*rows))
    return Sentence(forms, lemmas, upos, xpos, feats, list(map(int, heads)), deprels)


STATEMENT = tagged("""
    The/the/DET/DT/2/det mayor/mayor/NOUN/NN/4/nsubj has/have/AUX/VBZ/4/aux
    denied/deny/VERB/VBN/0/root a/a/DET/DT/6/det rumour/rumour/NOUN/NN/4/obj
    as/as/SCONJ/IN/8/mark expected/expect/VERB/VBN/4/advcl ././PUNCT/./4/punct
""")
PASSIVE = tagged("""
    The/the/DET/DT/2/det bridges/bridge/NOUN/NNS/4/nsubj:pass were/be/AUX/VBD/4/aux:pass
    closed/close/VERB/VBN/0/root ././PUNCT/./4/punct
""")
COMMAND = tagged("""
    Shut/shut/VERB/VB/0/root/Mood=Imp the/the/DET/DT/3/det gate/gate/NOUN/NN/1/obj
    ././PUNCT/./1/punct
""")


@pytest.mark.parametrize(
    ("sentence", "texts", "xpos", "heads"),
    [
        (STATEMENT, {"Mayor denies rumour", "Mayor Denies Rumour"}, "NN VBZ NN", [2, 0, 2]),
        (PASSIVE, {"Bridges closed", "Bridges Closed"}, "NNS VBN", [2, 0]),
        (COMMAND, {"Shut gate ."}, "VB NN .", [0, 1, 1]),
    ],
)
def test_a_variant_keeps_a_whole_tree_and_spares_the_original(sentence, texts, xpos, heads):
    before = list(sentence.forms)
    made = list(variants([sentence] * 20))
    assert {" ".join(each.forms) for each in made} == texts
    assert all((each.xpos, each.heads) == (xpos.split(), heads) for each in made)
    assert sentence.forms == before


def test_the_first_treebanks_conventions_win():
    first = tagged("""
        you/you/PRON/PRP/2/nsubj/Case=Nom|Person=2 see/see/VERB/VBP/0/root/Person=2
        you/you/PRON/PRP/2/obj/Case=Acc|Person=2 folks/folks/NOUN/NNS/3/appos/Number=Plur
    """)
    other = tagged("""
        folks/folk/NOUN/NNS/2/nsubj/Abbr=Yes|Number=Plur see/see/VERB/VBP/0/root/Person=2
        you/you/PRON/PRP/2/obj/Case=Acc|Number=Sing|Person=2 dimly/dimly/ADV/RB/2/advmod/Degree=Pos
    """)
    mended = Conventions([first, first]).imposed_on(other)
    assert mended.feats == ["Number=Plur", "Person=2", "Case=Acc|Person=2", "_"]
    assert mended.lemmas == ["folks", "see", "you", "dimly"]


def test_phrases_that_only_some_corpora_mark_are_left_out():
    line = "( (HEADING (NP-SBJ (NML (NN Cell) (NN wall)) (NNS genes) (SBAR (-NONE- *T*)))))"
    (sentence,) = read_brackets([line], "test")
    assert str(with_shared_phrases(sentence.tree)) == "( (NP (NN Cell) (NN wall) (NNS genes)))"
