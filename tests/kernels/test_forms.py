"""The kernels that read and write views of characters, against Python's own strings."""

import sys
from itertools import accumulate, chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep.core.batch import Batch
from tridep.formats._conll import Formatter
from tridep.kernels.forms import Forms, Lines
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.kernels.text.lemmas import edit

TRICKY = "aA \n\t\x1c\x85\xa0\u2028é\u0301\u00ad’ﬁßİΣς猫😀\u1100\u1161"
TEXTS = st.text(st.sampled_from(TRICKY) | st.characters(codec="utf-8"), max_size=30)
PARTS = st.text("aßİσ", max_size=2)


@given(TEXTS)
def test_lines_are_split_and_folded_as_strings_are(text):
    sentences = list(filter(None, map(str.split, text.split("\n"))))
    words, lines = list(chain.from_iterable(sentences)), Lines(text)
    assert lines.strings() == words and lines.longest_word == max(map(len, words), default=0)
    assert lines.offsets.tolist() == [0, *accumulate(map(len, sentences))]
    assert lines.numbers == [i for i, line in enumerate(text.split("\n")) if line.split()]
    assert list(lines.part(len(words) // 2, len(words))) == words[len(words) // 2 :]
    twin = Batch.spell(words, map(len, sentences))
    assert np.array_equal(Batch.of(lines, lines.offsets).atoms, twin.atoms)


@pytest.mark.parametrize("case", ["lower", "upper"])
def test_each_character_changes_case_as_in_python(case):
    cased = [c for c in map(chr, range(sys.maxunicode + 1)) if not c == c.lower() == c.upper()]
    expected = [getattr(f"a{c}".lower(), case)() for c in cased]
    assert [edit(f"a{c}", (case, "", "", "", "")) for c in cased] == expected


@given(st.sampled_from(["", "lower", "title", "upper"]), st.tuples(*[PARTS] * 4), TEXTS, st.data())
def test_an_edit_is_that_of_strings(case, parts, stem, data):
    old_start, new_start, old_end, new_end = parts
    form = data.draw(st.sampled_from([stem, old_start + stem + old_end, old_start]))
    text, expected = form.lower() if case else form, ""
    if text.startswith(old_start) and text[len(old_start) :].endswith(old_end):
        expected = new_start + text.removeprefix(old_start).removesuffix(old_end) + new_end
    raised = {"title": 1, "upper": len(expected)}.get(case, 0)
    assert edit(form, (case, *parts)) == expected[:raised].upper() + expected[raised:]


@given(TEXTS, st.booleans())
def test_views_are_written_in_utf8(text, has_lemmas):
    lines = Lines(" ".join(words := [*text.split(), "a"]))
    batch, lemmas = SentenceBatch.of_lines(lines, "", 1), [word + "é" for word in words]
    batch.lemmas = Forms(lemmas) if has_lemmas else None
    batch.feats, batch.heads = ["É=1"] * len(words), [10] * len(words)
    rows = [
        f"{i}\t{word}\t{lemma if has_lemmas else '_'}\t_\t_\tÉ=1\t10\t_\t_\t_\n"
        for i, (word, lemma) in enumerate(zip(words, lemmas), 1)
    ]
    assert Formatter().format_batch(batch).decode() == "".join(rows) + "\n"
    assert batch.text(0) == " ".join(words)


@pytest.mark.parametrize("name, column", [("lemmas", Forms(["a"])), ("upos", ["X"] * 3)])
def test_a_column_of_the_wrong_length_is_not_written(name, column):
    batch = SentenceBatch.of_lines(Lines("a b"), "", 1)
    setattr(batch, name, column)
    with pytest.raises(ValueError, match="differ in length"):
        Formatter().format_batch(batch)
