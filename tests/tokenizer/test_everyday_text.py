"""What holds of sentence ends, Unicode and multiword tokens, whatever the treebank."""

import unicodedata
from dataclasses import replace

import pytest
import toy
from hypothesis import given
from hypothesis import strategies as st

import tridep
from tridep.core.threads import run_alone
from tridep.core.train.run import Run
from tridep.core.train.sources import Entry, read_sources
from tridep.formats import passages
from tridep.formats.text import PASSAGE_CHARACTERS
from tridep.progress import silent
from tridep.sentence import MultiwordToken, Sentence
from tridep.tokenizer.cleaning import clean
from tridep.tokenizer.train.spacing import paragraphs
from tridep.tokenizer.train.tokenizer import train_tokenizer
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["fast"], 0, 1, silent)
MARKED = [  # a bar stands where a sentence ends
    "Anna painted the boat.[1] |The cat followed Omar.",
    'Anna painted the "boat."[2][3] |The cat followed Omar.',
    "Anna painted the boat.² |The cat followed Omar.",
    "“Anna painted the boat.” |The cat followed Omar.",
    "• Anna painted the boat\n|• the cat followed Omar",
    "Anna painted:\n|1. The boat\n|2. The cat",
    "Anna painted the boat\n- the old one.",
    "Anna painted the 你好 and the كتاب.",
    "Anna painted the boat 🙏",
    "Anna painted the boat of J. Omar today.",
    '"Follow the boat!" Zora shrieked.',
    "The cat followed Anna in Am. J. Omar.",
]


def split(tokenizer, text):
    return run_alone(tokenizer.tokenize(list(passages(text)))).sentences()


def require_marked_ends(tokenizer, marked):
    texts = [sentence.text for sentence in split(tokenizer, marked.replace("|", ""))]
    assert texts == [" ".join(text.split()) for text in marked.split("|")]


@pytest.mark.parametrize("marked", MARKED)
def test_marks_stay_with_their_sentence(model, marked):
    require_marked_ends(model._pipeline.tokenizer, marked)


def test_abbreviations_are_learned_from_raw_text_and_the_lexicon(tmp_path):
    treebank, raw = toy.treebank(100), tmp_path / "raw.txt"
    raw.write_text("Anna greeted Senat. Omar. The cat saw boats, usual. cats and Anna. " * 6)
    sources = read_sources(None, raw, None, treebank)
    sources.entries.append(Entry("Profes.", "professor", "PROPN"))
    tokenizer = train_tokenizer(treebank, RUN, sources)
    require_marked_ends(tokenizer, "Anna greeted Senat. Omar and Profes. Omar. |The cat followed.")
    assert len(split(train_tokenizer(treebank, RUN), "Anna greeted Senat. Omar today.")) == 2


def test_a_capital_at_the_start_of_a_raw_paragraph_marks_an_opener_and_no_name(tmp_path):
    raw = tmp_path / "raw.txt"
    raw.write_text("Somebody sang\n\nZora sang\n\nAnna saw somebody there.\n\n" * 9)
    treebank = toy.treebank(100)
    tokenizer = train_tokenizer(treebank, RUN, read_sources(None, raw, None, treebank))
    require_marked_ends(tokenizer, '"Follow the boat!" |Somebody shrieked.')
    require_marked_ends(tokenizer, '"Follow the boat!" Zora shrieked.')


def test_added_trees_without_their_text_teach_no_spacing():
    written = Sentence(["Go", "."], misc=["SpaceAfter=No", "_"], comments=["# text = Go."])
    (tokens,), is_own = paragraphs([written, written, Sentence(["Stay", "here", "."])])
    assert is_own and [(t.form, t.spaced) for t in tokens] == [("Go", False), (".", True)] * 2


def test_a_script_without_spaces_wraps_without_a_space_and_keeps_its_closing_quotes():
    words = "我们 喜欢 北京 。".split()
    treebank = [Sentence(words, misc=["SpaceAfter=No"] * 4)] * 60
    text = "「我们喜\r\n欢北京。」我们喜欢\n北京。"
    first, second = split(train_tokenizer(treebank, RUN), text)
    assert (first.forms, second.text) == (["「", *words, "」"], "我们喜欢北京。")
    assert text[first.starts[2] : first.ends[2]] == "喜\r\n欢"


def test_dirty_text_gives_the_clean_texts_trees_and_its_own_offsets(model):
    text = "Zoë didn't paint the boat."
    dirty = "\ufeff\x1b[1;31mZoe\u0308\x1b[0m didn’t \u200b pa\u00adint the bo\u200bat."
    (plain,), (found,) = model.parse(text), model.parse(dirty)
    for name in ("lemmas", "upos", "heads"):
        assert getattr(found, name) == getattr(plain, name)
    assert found.text == "Zoë didn’t pa\u00adint the boat."
    written = ["Zoe\u0308", "did", "n’t", "pa\u00adint", "the", "bo\u200bat", "."]
    assert [dirty[word.start : word.end] for word in found] == written
    assert model.parse("\u200b \x1b[0m") == []


@given(
    st.text("ae \u0301\u0323\u0302\u1112\u1161\u11ab\u0958\u0b95\u0bc6\u0bbe\u212b", max_size=12)
)
def test_cleaning_composes_and_knows_where_each_character_came_from(text):
    cleaned = clean(text, False)
    assert (cleaned.text if cleaned else text) == unicodedata.normalize("NFC", text)
    for character, start, end in zip(*cleaned or (), strict=True):
        assert character in unicodedata.normalize("NFC", text[start:end])


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("Anna pain-\nted the boat.", "Anna pain-ted the boat ."),
        ("Anna pain- \r\n  ted the zorb-\nlets.", "Anna pain-ted the zorb-lets ."),
        ("Anna pain\xad\nted the boat.", "Anna pain\xadted the boat ."),
    ],
)
def test_a_word_that_a_line_end_breaks_is_one_word(model, text, forms):
    (sentence,) = model.parse(text)
    assert (sentence.forms, sentence.lemmas[1]) == (forms.split(), "paint")
    assert text[sentence.starts[1] : sentence.ends[1]] == text[5 : text.index(" the")]


def test_a_token_with_strange_diacritics_is_split_as_one_without(model):
    assert model.parse("Anna did\u0324n't paint the boat.")[0].forms[1:3] == ["did\u0324", "n't"]


def test_a_no_break_space_stays_inside_a_word_of_tokenised_input(tmp_path):
    (tmp_path / "text").write_text("\xa0New\xa0York has\xa0 10\u202f000\xa0\n", "utf-8")
    (sentence,) = tridep.read(tmp_path / "text", input="tokens")
    assert sentence.forms == ["New\xa0York", "has", "10\u202f000"]


def test_a_mark_of_direction_stays_only_at_the_end_of_a_word(model):
    assert model.parse("\u200eAnna\u200e \u200f left")[0].forms == ["Anna\u200e", "left"]


def test_a_hyphen_or_backtick_clings_to_neither_side():
    text = "A frock-coat, a tea-kettle and a looking-glass ran `make test` or `ls`."
    forms = tridep.load().parse(text)[0].forms
    assert {"make", "test", "ls"} <= set(forms)
    assert all(form == "-" or form == form.strip("-") for form in forms)


def test_known_words_decide_whether_a_new_token_has_a_clitic():
    stems = [a + b + c for a in "dgkmnt" for b in "aeiou" for c in ("l", "rs", "mb")]
    hosts, lookalikes = stems[::2], ["w" + stem for stem in stems[1::2]]

    def joined(host):
        token = MultiwordToken(1, 2, "w" + host)
        return Sentence(["w", host, "."], multiword_tokens=[token])

    treebank = [Sentence([word, "."]) for word in hosts]
    for host, lookalike in zip(hosts[5:], lookalikes[5:]):
        treebank += joined(host), Sentence([lookalike, "."])
    tokenizer = train_tokenizer(treebank, RUN)
    for host, lookalike in zip(hosts[:5], lookalikes):
        assert split(tokenizer, f"w{host}")[0].forms == ["w", host]
        assert split(tokenizer, lookalike)[0].forms == [lookalike]
    with pytest.raises(tridep.ModelError, match="malformed"):
        replace(tokenizer.multiwords, prefixes={"w": [["w"]]})


def test_a_sentence_names_its_text_and_opens_its_paragraph(model):
    one = "Anna painted the boat."
    parsed = model.parse([f"{one} {one}\n\n{one}", " ", ["Anna"], one])
    assert [sentence.text_index for sentence in parsed] == [0, 0, 0, None, 3]
    assert ["# newpar" in s.comments for s in parsed] == [True, False, True, False, True]
    pieces = passages(f"{one} " * (PASSAGE_CHARACTERS // 10))
    assert [piece.comments for piece in pieces] == [("# newpar",), (), ()]
