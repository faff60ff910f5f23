"""From file to file in batches, against the way through `Sentence`s."""

import re
from dataclasses import astuple

import pytest
import toy
from hypothesis import given, settings
from hypothesis import strategies as st

import tridep
from tridep import limits
from tridep.formats.reading import read_in_batches, read_with_pauses
from tridep.formats.text import passages, read_lines, read_text
from tridep.formats.writing import batch_formatter, formatter
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.pipeline.jobs import plan
from tridep.sentence import PAUSE, Passage, tokens

TREES = toy.treebank(40, seed=3)
LINES = "".join(" ".join(s.forms) + "\n" for s in TREES)
ODD = "\n \n\ufeffCafe\u0301 \t _ # 猫\u2028😀 \r\n  one\n"
ROW = "\t_" * 8 + "\n"
CONLLU = b"".join(map(formatter("conllu"), TREES)).decode()
NODES = f"# sent_id = 7-900\n1-2\tab{ROW}1\ta{ROW}1.1\tx{ROW}2\tb{ROW}\n"
INPUTS = {
    "tokens": LINES + ODD + LINES + "a",
    "lines": LINES + ODD + LINES + "a",
    "text": (LINES + ODD).replace("\n", "\n\n", 9) + "a " * 160,
    "conllu": CONLLU + NODES + CONLLU,
}


@pytest.fixture(scope="module")
def job():
    model = tridep.train(toy.treebank(30), dev=toy.treebank(2), preset="fast")
    model._pipeline.analyzer.batch_words = 20
    return plan(model, None, None)


@pytest.fixture(scope="module")
def english():
    return tridep.load("en-fast")


def written(job, text, input, threads=1):
    items = read_in_batches(iter([text]), input, "a")
    batches = job.batches(items, threads=threads, id_prefix="7-")
    return b"".join(map(batch_formatter("conllu"), batches))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("input", INPUTS)
def test_the_bytes_are_those_of_sentences(job, input, threads):
    items = read_with_pauses(iter([INPUTS[input]]), input, "a")
    sentences = list(job.model.stream(items, threads=1, id_prefix="7-"))
    assert len(sentences) >= 10 and all(toy.is_tree(sentence.heads) for sentence in sentences)
    ours = written(job, INPUTS[input], input, threads)
    assert ours == b"".join(map(formatter("conllu"), sentences))


@pytest.mark.parametrize("input", ["tokens", "lines", "text"])
def test_no_sentence_is_made_on_the_way(job, input, monkeypatch):
    monkeypatch.delattr(tridep.Sentence, "__post_init__")
    assert b"# sent_id = 7-9\n" in written(job, INPUTS[input], input)


def test_a_batch_gives_back_all_that_its_sentences_hold(model):
    given = model.parse([TREES[0].text, TREES[1].forms], k_best=2, confidence=True)
    given += read_with_pauses(iter([NODES]), "conllu", "a")
    given[0].doc_id, given[0].meta, given[0].extra_columns = "d", {"a": 1}, {"X:Y": {"1": "z"}}
    batch = SentenceBatch.of([given[0], SentenceBatch.of(given[1:])])
    assert list(map(astuple, batch.sentences())) == list(map(astuple, given))
    assert list(map(astuple, batch.part(1, 3).sentences())) == list(map(astuple, given[1:3]))


def test_limits_are_heard_of_with_their_lines(job, monkeypatch):
    monkeypatch.setattr(limits, "SENTENCE_WORDS", 50)
    with pytest.warns(tridep.TridepWarning, match="a, line 41: the sentence has 51 words"):
        assert written(job, LINES + "a " * 51 + "\n" + LINES, "tokens").count(b"sent_id") == 81
    with pytest.raises(tridep.InputError, match="a, line 41: a word has"):
        written(job, LINES + "a" * 20_000, "tokens", 2)


def test_a_long_sentence_is_a_step_of_its_own(model):
    items = [["a"] * length for length in (3, 4, 151, 152, 5)]
    batches = plan(model, None, None).batches(items, threads=1)
    assert [batch.words for batch in batches] == [7, 151, 152, 5]


@pytest.mark.parametrize("input", ["tokens", "lines"])
def test_a_pause_is_answered_before_more_is_read(job, input):
    def blocks():
        yield from (LINES, "")
        raise AssertionError

    batches, count = job.batches(read_in_batches(blocks(), input, "a"), threads=2), 0
    while count < 40:
        count += len(next(batches))


def test_a_document_reaches_each_of_its_sentences(english):
    found = passages(
        "It rains. We stay.\n\nGood.", doc_id="7", meta={"a": 1}, opening=("# newdoc",)
    )
    moved = Passage("So\u200b be it.", places=lambda starts, ends: (2 * starts, 2 * ends))
    *sentences, last = english.parse([*found, moved])
    assert [(s.doc_id, s.meta) for s in sentences] == [("7", {"a": 1})] * 3
    assert ["# newdoc" in s.comments for s in sentences] == [True, False, False]
    assert (last.doc_id, last.starts, last.ends) == (None, [0, 8, 14, 18], [4, 12, 18, 20])
    assert [line.doc_id for line in read_lines(["a\n\n \r\nb\r", "\nc"], "")] == ["1", "4", "5"]


@pytest.mark.filterwarnings("ignore:.*no heads")
def test_a_model_without_heads_leaves_them_blank():
    tagged = [tridep.Sentence(s.forms, upos=s.upos) for s in TREES]
    output = written(plan(tridep.train(tagged, threads=1), None, None), LINES, "tokens")
    assert {row.split(b"\t")[6] for row in output.splitlines() if b"\t" in row} == {b"_"}


def rebuilt(sentences):
    def unescape(text):
        known = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "p": "|", "\\": "\\"}
        return re.sub(r"\\(u....|.)", lambda m: known.get(m[1]) or chr(int(m[1][1:], 16)), text)

    text = ""
    for token in (token for sentence in sentences for token in tokens(sentence)):
        misc = dict(item.split("=", 1) for item in token.misc.split("|") if item != "_")
        usual = "" if misc.get("SpaceAfter") == "No" else " "
        text += unescape(misc.get("SpacesBefore", ""))
        text += unescape(misc["SpacesInToken"]) if "SpacesInToken" in misc else token.form
        text += unescape(misc.get("SpacesAfter", usual))
    return text


PIECES = ["It", "don't", "Mr.", ".", "|", "\\s", "e\u0301", "猫", " ", "  ", "\t", "\n", "\r\n"]
PIECES += ["\n\n", "\xa0", "\u2028", "\u200b", "\xad", "\x1b[0m", "- ", "\x0c"]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.data())
def test_spaces_give_back_the_exact_text(english, noise, data):
    cut = data.draw(st.integers(0, len(noise)))
    text = f"{noise[:cut]} word {noise[cut:]}"
    blocks = [text[i : i + 3] for i in range(0, len(text), 3)]
    for items in (text, read_text(blocks), read_lines(blocks, "")):
        assert rebuilt(english.parse(items, spaces=True)) == text


def test_spaces_are_written_as_ud_has_them_and_change_no_tree(english):
    text = "\tI don't  know.\n\n"
    (spaced,), (plain,) = english.parse(text, spaces=True), english.parse(text)
    expected = [r"SpacesBefore=\t", r"SpacesAfter=\s\s", "SpaceAfter=No", r"SpacesAfter=\n\n"]
    assert [token.misc for token in tokens(spaced)] == expected
    assert (spaced.heads, spaced.comments) == (plain.heads, plain.comments)


def test_space_that_comes_after_a_pause_goes_to_the_next_word(english):
    items = list(read_text(["One.\n\n", "", "\n Two."]))
    assert items[1] is PAUSE and rebuilt(english.parse(items, spaces=True)) == "One.\n\n\n Two."
