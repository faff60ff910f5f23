"""The kernels that read and write views of characters, against Python's own strings."""

import sys
from itertools import accumulate, chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep.core.batch import Batch
from tridep.kernels.forms import Forms, Lines
from tridep.kernels.text.lemmas import edit
from tridep.kernels.text.writing import Writer

TRICKY = "aA \n\t\x1c\x85\xa0\u2028é\u0301\u00ad’ﬁßİΣς猫😀\u1100\u1161"
TEXTS = st.text(st.sampled_from(TRICKY) | st.characters(codec="utf-8"), max_size=30)
PARTS = st.text("aßİσ", max_size=2)


@given(TEXTS)
def test_lines_are_split_and_folded_as_strings_are(text):
    sentences = list(filter(None, map(str.split, text.split("\n"))))
    words, lines = list(chain.from_iterable(sentences)), Lines(text)
    assert lines.strings() == words and lines.longest_word == max(map(len, words), default=0)
    assert lines.offsets.tolist() == [0, *accumulate(map(len, sentences))]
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
def test_the_writer_gives_utf8(text, has_lemmas):
    lines = Lines(" ".join(words := [*text.split(), "a"]))
    batch, lemmas = Batch.of(lines, lines.offsets), [word + "é" for word in words]
    batch["bundle"][:], batch["found_head"][:] = 1, 10
    writer = Writer(["", "X\t_\tÉ=1"], ["dép"], "№")
    written = writer.write(
        lines, Forms(lemmas) if has_lemmas else None, batch.atoms, batch.offsets, 99
    )
    rows = [
        f"{i}\t{word}\t{lemma if has_lemmas else '_'}\tX\t_\tÉ=1\t10\tdép\t_\t_\n"
        for i, (word, lemma) in enumerate(zip(words, lemmas), 1)
    ]
    assert written.decode() == f"# sent_id = №100\n# text = {' '.join(words)}\n{''.join(rows)}\n"


def test_the_writer_refuses_what_is_out_of_range():
    lines, writer = Lines("a b"), Writer(["X"], ["dep"], "")
    batch = Batch.of(lines, lines.offsets)
    with pytest.raises(ValueError, match="not the batch's"):
        writer.write(lines, Forms(["a"]), batch.atoms, batch.offsets, 0)
    batch["found_label"][1] = 1
    with pytest.raises(IndexError):
        writer.write(lines, None, batch.atoms, batch.offsets, 0)
