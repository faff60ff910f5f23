"""A word's relatives, spans and noun phrases."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from trees import tree

import tridep
from tridep import Sentence
from tridep.sentence import MultiwordToken


def test_the_relatives_of_a_word():
    sentence = tree("Old/ADJ/2/amod dogs/NOUN/3/nsubj/Case=Acc,Nom|Number=Plur bark/VERB/0/root")
    old, dogs, bark = sentence
    assert (old.parent, bark.parent, sentence.root) == (dogs, None, bark)
    assert (bark.children, old.children, old.ancestors) == ([dogs], [], [dogs, bark])
    assert (dogs.subtree.words, dogs.subtree.root) == ([old, dogs], dogs)
    assert (dogs.features, old.features) == ({"Case": "Acc,Nom", "Number": "Plur"}, {})
    assert len({dogs, old.parent, tree("a/X/0/root b/X/1/dep")[1]}) == 2


def test_a_span_has_the_offsets_and_spacing_of_the_text():
    text = "Yes. We met Anna's well-known brother."
    brother = tridep.load("en-fast").parse(text)[1][-2].subtree
    assert brother.text == text[brother.start : brother.end] == "Anna's well-known brother"


def test_the_text_of_a_span_with_a_gap_or_a_part_of_a_token():
    sentence = tree("vem/VERB/0/root de/ADP/4/case o/DET/4/det mar/NOUN/1/obl azul/ADJ/4/amod")
    sentence.multiword_tokens = [MultiwordToken(2, 3, "do")]
    assert sentence[3].subtree.text == "do mar azul"
    assert [phrase.text for phrase in sentence.noun_phrases()] == ["o mar azul"]
    crossing = tree("man/NOUN/2/nsubj came/VERB/0/root smiling/VERB/1/acl")
    crossing.misc[0] = "SpaceAfter=No"
    assert crossing[0].subtree.text == "man smiling"


PHRASES = {
    "the/DET/2/det man/NOUN/6/nmod:poss 's/PART/2/case very/ADV/5/advmod big/ADJ/6/amod "
    "dog/NOUN/0/root in/ADP/8/case town/NOUN/6/nmod": ["the man 's very big dog", "town"],
    "She/PRON/4/nsubj is/AUX/4/cop a/DET/4/det cook/NOUN/0/root and/CCONJ/6/cc "
    "Ann/PROPN/4/conj Lee/PROPN/6/flat": ["She", "a cook", "Ann Lee"],
    "un/DET/2/det homme/NOUN/0/root très/ADV/4/advmod fier/ADJ/2/amod de/ADP/6/case "
    "lui/PRON/4/obl": ["un homme très fier", "lui"],
    "дом/NOUN/0/root моего/DET/3/det отца/NOUN/1/nmod": ["дом", "моего отца"],
    "in/ADP/4/case spite/NOUN/1/fixed of/ADP/1/fixed it/PRON/0/root": ["it"],
    "a/DET/3/det “/PUNCT/3/punct cure/NOUN/0/root ”/PUNCT/3/punct ./PUNCT/3/punct": ["a “ cure ”"],
    "the/DET/2/det rich/ADJ/3/nsubj pay/VERB/0/root": ["the rich"],
    "magnam/ADJ/3/amod habet/VERB/0/root domum/NOUN/2/obj": ["domum"],
}


@pytest.mark.parametrize("words", PHRASES)
def test_noun_phrases(words):
    assert [phrase.text for phrase in tree(words).noun_phrases()] == PHRASES[words]


WORDS = st.tuples(
    st.none() | st.integers(-1, 8),
    st.sampled_from(["NOUN", "PRON", "ADJ", None]),
    st.sampled_from(["amod", "flat", "nmod:poss", "punct", "conj", "case", None]),
)


@given(st.lists(WORDS, min_size=1, max_size=7))
def test_any_heads_give_consistent_relatives(rows):
    heads, upos, deprels = map(list, zip(*rows))
    sentence = Sentence(['"'] * len(rows), upos=upos, heads=heads, deprels=deprels)
    for word in sentence:
        assert word.children == [other for other in sentence if other.parent == word]
        assert word not in word.ancestors
        assert word.subtree.words == [w for w in sentence if w == word or word in w.ancestors]
    ids = [word.id for phrase in sentence.noun_phrases() for word in phrase]
    assert ids == sorted(set(ids))
    assert (sentence.root is None) == (0 not in heads)
