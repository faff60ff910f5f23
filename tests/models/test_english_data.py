"""The trees from which the bundled models are built."""

from random import Random

import pytest

from tools.english.conventions import Conventions, with_shared_phrases
from tools.english.variants import headlines, variants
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
PAST = tagged("""
    Then/then/ADV/RB/5/advmod the/the/DET/DT/4/det guard/guard/NOUN/NN/4/compound
    dog/dog/NOUN/NN/5/nsubj guarded/guard/VERB/VBD/0/root the/the/DET/DT/8/det
    guard/guard/NOUN/NN/8/compound room/room/NOUN/NN/5/obj of/of/ADP/IN/10/case
    Bath/Bath/PROPN/NNP/8/nmod ././PUNCT/./5/punct
""")


def arcs(sentence):
    return " ".join(f"{w.form}/{w.xpos}/{w.head}" for w in sentence)


@pytest.mark.parametrize(
    ("sentence", "wanted"),
    [
        (STATEMENT, "Mayor/NN/2 denies/VBZ/0 rumour/NN/2"),
        (STATEMENT, "Mayor/NN/2 Denies/VBZ/0 Rumour/NN/2"),
        (STATEMENT, "Deny/VB/0 a/DT/3 rumour/NN/1 ././1"),
        (STATEMENT, "Deny/VB/0 rumour/NN/1 ././1"),
        (PASSIVE, "Bridges/NNS/2 closed/VBN/0"),
        (PASSIVE, "the/DT/2 bridges/NNS/4 were/VBD/4 closed/VBN/0"),
        (PAST, "Guard/NN/2 room/NN/0 of/IN/4 Bath/NNP/2"),
        (
            PAST,
            "Did/VBD/5 the/DT/4 guard/NN/4 dog/NN/5 guard/VB/0 "
            "the/DT/8 guard/NN/8 room/NN/5 of/IN/10 Bath/NNP/8 ?/./5",
        ),
    ],
)
def test_a_variant_keeps_a_whole_tree_and_spares_the_original(sentence, wanted):
    before = arcs(sentence)
    made = [each for seed in range(40) for each in variants([sentence], seed)]
    assert wanted in map(arcs, made)
    assert all(each.heads.index(0) == each.deprels.index("root") for each in made)
    assert arcs(sentence) == before


def test_a_headline_has_one_tree_in_two_casings():
    made = headlines([PASSIVE] * 20, [PASSIVE], Random(0))
    wanted = {"Bridges/NNS/2 closed/VBN/0 ././2", "Bridges/NNS/2 Closed/VBN/0 ././2"}
    assert set(map(arcs, made)) == wanted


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
