"""The kernels that cut text into tokens and sentences, against slow twins."""

import unicodedata
from itertools import pairwise

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tridep
from tridep.core.batch import Batch
from tridep.kernels.hashing import KeyIndex, hash_text
from tridep.kernels.text.boundaries import end_by_rule, sentence_ends
from tridep.kernels.text.gaps import SPACED, describe_gaps
from tridep.kernels.text.sentences import Stretches
from tridep.tokenizer.segmenter import END, JOIN, compile_gap_keys
from tridep.tokenizer.train.tokenizer import Characters

SEGMENTER = tridep.load()._pipeline.tokenizer.segmenter
PIECES = ["don't", "U.S.", "well-known", "cannot", "x", "It", "(", ")", ",", ".", "/", " ", " \n"]
PASSAGES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=90).map("".join).filter(str.strip)


def cut(passages, wholes=None, most=99):
    cutter = SEGMENTER.cutter()
    cutter.load(passages)
    cutter.decide()
    forms, spans, offsets, cuts = cutter.tokens(lambda chunk: (wholes or {}).get(chunk, ()), most)
    return forms.strings(), spans, np.diff(offsets).tolist(), cuts


@given(st.lists(PASSAGES, min_size=1, max_size=4))
def test_gaps_are_decided_as_in_training(passages):
    characters = Characters(passages)
    gaps, verdicts = (
        characters.open_gaps(SEGMENTER.gate),
        SEGMENTER.gate.kinds.get(characters.kinds),
    )
    ends = verdicts == END
    if gaps.size:
        dictionary = KeyIndex(SEGMENTER.dictionary)
        atoms = describe_gaps(characters.marked, gaps, dictionary, SEGMENTER.longest)
        maker = compile_gap_keys(SEGMENTER.classifier.templates)
        scores = SEGMENTER.classifier.scores(maker.keys(atoms, np.int32([0, len(gaps)])))
        ends[gaps] = scores[:, END] >= scores[:, JOIN]
    ends |= characters.is_edge | (characters.marked >= SPACED)
    forms, spans, lengths, _ = cut(passages, most=9999)
    found = np.zeros(len(ends), bool)
    found[np.flatnonzero(~characters.is_break)[np.cumsum([*map(len, forms)]) - 1]] = True
    is_hyphen = characters.marked % SPACED == ord("-")  # whose two gaps are decided together
    is_free = ~(characters.is_break | is_hyphen | np.roll(is_hyphen, -1))
    assert (found == ends)[(verdicts >= 0) & is_free].all()
    owners = np.repeat(passages, lengths).tolist()
    for form, passage, (start, end, spaced) in zip(forms, owners, spans, strict=True):
        assert passage[start:end] == form and spaced == (not passage[end : end + 1].strip())


def test_rules_overrule_the_model():
    accented = unicodedata.normalize("NFD", "é,\u0301")
    assert cut([f"1,000.5 {accented}"])[0][0] == "1,000.5"
    assert all(unicodedata.category(form[0]) != "Mn" for form in cut([accented])[0])
    assert cut(["d ab@,c"], {"ab@,c": [(1, 4)]})[0] == ["d", "a", "b@,", "c"]
    forms, _, lengths, cuts = cut(["1234567 123", "123456"], most=3)
    assert (forms, lengths, cuts) == (["123", "456", "7", "123", "123", "456"], [4, 2], 3)


def test_stretches_run_from_stop_to_stop(random):
    forms = random.choice(["a", "B", "1", "?!", ","], 300, p=[0.4, 0.3, 0.2, 0.04, 0.06]).tolist()
    batch = Batch.spell(forms, [100, 200])
    batch.run(Stretches(KeyIndex(np.uint32([hash_text("b")])), np.int32([7])))
    bounds = sorted({0, 100, 300, *(i + 1 for i, form in enumerate(forms) if form == "?!")})
    for first, stop in pairwise(bounds):
        bins = np.digitize(np.arange(stop - first), (1, 2, 3, 4, 6, 9, 14, 21, 32))
        assert (batch["since"][first:stop] == bins).all()
        assert (batch["until"][first:stop] == bins[::-1]).all()
        assert (batch["opening"][first:stop] == batch["shape"][first]).all()
    assert batch["usual"].view("i4").tolist() == [7 if form == "B" else -1 for form in forms]


@pytest.mark.parametrize(
    "marked", ["Yes . | No", "Yes . no", "Yes ? ! | No", "Yes .+ ” | No", "Yes . | “+ No . |"]
)
def test_rules_end_a_sentence_after_its_closing_marks(marked):
    """A plus means that no space follows, and a bar that the sentence ends."""
    tokens = marked.replace(" |", "|").split()
    forms = [token.rstrip("+|") for token in tokens]
    batch = Batch.spell(forms, [len(forms)])
    batch["spaced"][:] = ["+" not in token for token in tokens]
    end_by_rule(forms, batch.atoms)
    assert batch["end_margin"].tolist() == ["|" in token for token in tokens]


def test_an_overlong_sentence_is_cut_where_an_end_is_likeliest(random):
    batch = oracles.random_batch(random, 30)
    margins = batch["end_margin"].view("i4")
    margins[:] = -9
    margins[[2, 3, 8, 14, 21]] = 5, -1, -2, -3, 1
    assert sentence_ends(batch.atoms, 1, 30, 99) == ([3, 22, 30], False)
    assert sentence_ends(batch.atoms, 1, 30, 8) == ([3, 9, 15, 22, 30], True)
