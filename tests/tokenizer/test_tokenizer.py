"""From text to words, whatever the text."""

import re
import unicodedata
from dataclasses import replace

import pytest
import toy
from hypothesis import given
from hypothesis import strategies as st

import tridep
from tridep import limits
from tridep.core.threads import run_alone
from tridep.formats import passages
from tridep.sentence import spell, tokens

PIECES = st.sampled_from(
    [
        *" \t\n\r.,!'\"-\u00a0\u2028\u200d\ufeff\u0301\x00\x1c\x85İßﬁ北😀",
        "\n\n",
        "didn't",
        "The cat",
        "3.5",
    ]
)
TEXTS = st.lists(PIECES | st.integers(0, 0xD7FF).map(chr), max_size=25).map("".join)
UNSEEN = re.compile("[\xad\u034f\u061c\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufeff]")
WHOLE = [
    "example.org/docs/a-b?x=1",
    "docs.python.org",
    "localhost:8080/api",
    "2020-01-05",
    "2021-11-30T08:15:00Z",
    "https://example.org/a_(b)?c=1&d=2#e",
    "www.example.org/x",
    "anna.b+c@example.org",
    *("@jo2k", "#MondayMotivation", "C++", "F#", "max_retries", "__init__", "H5N1", "v2.10.3"),
    *("D:\\Data\\sales.csv", "/etc/nginx/nginx.conf", "~/notes", "src/io.py"),
    "3.14",
    "1,000,000",
    "12:30",
    "2024",
    "😀",
    "👍🏽",
    "👨\u200d👩\u200d👧",
    "🇸🇳",
    "1\ufe0f\u20e3",
    "cafés",
    *("clichÃ©", "Ã©tÃ©", "naÃ¯vely", "Å¡kola"),
    "हिन्दी",
    "தமிழ்",
    "كَتَبَ",
    "שָׁלוֹם",
    "می\u200cرود",
]


def respelled(sentence, forms=None, space=True):
    misc = ["_" if space else "SpaceAfter=No"] * len(sentence)
    return replace(
        sentence, forms=forms or sentence.forms, misc=misc, comments=[], multiword_tokens=[]
    )


def ideographs(form):
    return "。" if form in ".!" else "".join(chr(0x4E00 + ord(c)) for c in form.lower()[:4])


SCRIPTS = {
    "unspaced": lambda s: respelled(s, list(map(ideographs, s.forms)), space=False),
    "spaced words": lambda s: replace(
        s, forms=[form.replace("er", " er") for form in s.forms], comments=[]
    ),
    "no spacing": respelled,
}


@pytest.fixture(scope="module")
def models(model):
    return {"toy": model} | {
        name: tridep.train(list(map(script, toy.treebank(150))), dev=toy.treebank(2), preset="fast")
        for name, script in SCRIPTS.items()
    }


def visible(text):
    return "".join(text.split())


def seen(text):
    return unicodedata.normalize("NFD", UNSEEN.sub("", visible(text)))


def forms(sentences):
    return [token.form for sentence in sentences for token in tokens(sentence)]


@pytest.mark.parametrize("name", ["toy", *SCRIPTS])
@given(text=TEXTS)
def test_no_character_is_lost_and_offsets_point_into_the_text(models, name, text):
    parsed, end = models[name].parse(text), 0
    assert seen("".join(forms(parsed))) == seen(text)
    for sentence in parsed:
        assert toy.is_tree(sentence.heads) and sentence.text == spell(sentence)
        for token in tokens(sentence):
            assert not seen(text[end : sentence.starts[token.first - 1]])
            start, end = sentence.starts[token.first - 1], sentence.ends[token.last - 1]
            assert seen(text[start:end]) == seen(token.form) != "" or UNSEEN.search(token.form)
            assert unicodedata.is_normalized("NFC", token.form)


@pytest.mark.parametrize("name", ["toy", *SCRIPTS])
@given(texts=st.lists(TEXTS, max_size=4))
def test_a_text_is_split_alike_beside_any_others(models, name, texts):
    alone = [sentence for text in texts for sentence in models[name].parse(text)]
    together = models[name].parse(texts)
    assert [(s.forms, s.starts, s.heads) for s in together] == [
        (s.forms, s.starts, s.heads) for s in alone
    ]


@pytest.mark.parametrize("name", ["toy", "no spacing"])
@pytest.mark.parametrize("token", WHOLE)
def test_addresses_numbers_emoji_and_marks_stay_whole(models, name, token):
    found = forms(models[name].parse(f"{token} Anna painted ({token}), then {token}."))
    assert found.count(token) == 3


@pytest.mark.parametrize("name", ["unspaced", "spaced words"])
def test_a_treebank_teaches_its_own_words_and_sentences(models, name):
    gold = list(map(SCRIPTS[name], toy.treebank(20, seed=5)))
    parsed = models[name].parse(("" if name == "unspaced" else " ").join(map(spell, gold)))
    assert [sentence.forms for sentence in parsed] == [sentence.forms for sentence in gold]


def test_a_treebank_without_spacing_gets_the_usual_rules(models):
    parsed = models["no spacing"].parse(
        'Anna painted the "well-known" boat, too. Omar greeted Mei!'
    )
    assert [" ".join(sentence.forms) for sentence in parsed] == [
        'Anna painted the " well-known " boat , too .',
        "Omar greeted Mei !",
    ]


def test_a_treebank_without_punctuation_teaches_where_its_sentences_end():
    def unmarked(sentences):
        return [[form for form in s.forms if form.isalpha()] for s in sentences]

    trees = [
        tridep.Sentence(forms, heads=[*range(2, len(forms) + 1), 0])
        for forms in unmarked(toy.treebank(300))
    ]
    model, new = tridep.train(trees, preset="fast"), unmarked(toy.treebank(20, seed=7))
    bare, marked = " ".join(map(" ".join, new)), "Anna painted Omar greeted Mei. Mei painted."
    *found, first, second = (s.forms for s in model.parse(f"{bare}\n\n{marked}"))
    assert sum(forms in found for forms in new) >= 16
    assert [len(first), len(second)] == [6, 3]  # by the rules, as that paragraph has marks


def test_a_capital_with_a_tilde_before_a_quote_is_no_garbled_letter(model):
    assert "IRMÃ" in model.parse("Anna painted «IRMÃ» today.")[0].forms


def test_a_multiword_token_keeps_its_spelling_and_offsets(model):
    (sentence,) = model.parse("  Anna Didn’t paint the boat.")
    assert [token[:3] for token in sentence.multiword_tokens] == [(2, 3, "Didn’t")]
    assert [(word.form, word.start, word.end) for word in sentence[1:3]] == [
        ("Did", 7, 10),
        ("n’t", 10, 13),
    ]


def test_a_blank_line_ends_a_sentence_and_a_line_end_does_not(model):
    parsed = model.parse("Anna painted\r\nthe boat\r\n \r\nthe cat")
    assert [sentence.text for sentence in parsed] == ["Anna painted the boat", "the cat"]


@pytest.mark.parametrize("unit", ["the strange teacher followed ", "a"])
def test_a_megabyte_without_a_full_stop_is_cut_with_a_warning(models, unit):
    text, tokenizer = unit * (2**20 // len(unit)), models["no spacing"]._pipeline.tokenizer
    with pytest.warns(tridep.TridepWarning, match="cut"):
        parsed = run_alone(tokenizer.tokenize(list(passages(text)))).sentences()
    assert max(map(len, parsed)) <= limits.TEXT_SENTENCE_WORDS
    assert max(map(len, forms(parsed))) <= limits.WORD_CHARACTERS
    assert "".join(forms(parsed)) == visible(text)
