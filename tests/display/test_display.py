import itertools
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep.display import to_html, to_svg, to_text
from tridep.display.canvas import WORD
from tridep.formats.brackets import read_brackets
from tridep.sentence import MultiwordToken, Sentence
from tridep.tree import Tree

PHRASES = next(read_brackets(["( (S (NP (DT A) (NN dog)) (VP (VBD ran))))"], ""))


def texts(svg):
    """Each text's place."""
    elements = ElementTree.fromstring(svg).iterfind(".//{*}text")
    return {e.text: (float(e.get("x")), float(e.get("y"))) for e in elements}


def test_text_lines_up_wide_and_combining_characters_and_shows_crossings():
    sentence = Sentence(["猫", "e\u0301", "abc", "d"], upos=list("NVAB"), heads=[3, 0, 2, 2])
    assert to_text(sentence).split("\n") == [
        "    ╭── 猫   N",
        "──┬─│── e\u0301    V",
        "  ├─┴── abc  A",
        "  ╰──── d    B",
    ]


def test_text_of_phrases():
    assert to_text(PHRASES).split("\n") == [
        "S ─┬─ NP ─┬─ DT   A",
        "   │      ╰─ NN   dog",
        "   ╰─ VP ─── VBD  ran",
    ]


def test_text_names_a_cycle():
    assert "closes a cycle" in to_text(Sentence(["a", "b"], heads=[2, 1]))


@given(st.lists(st.none() | st.integers(-1, 9), max_size=8))
def test_any_heads_are_drawn_with_words_apart_and_in_order(heads):
    forms = [f"w{i}" * (i + 1) for i in range(len(heads))]
    sentence = Sentence(forms, heads=heads, deprels=[f"label{i}" for i in range(len(heads))])
    assert re.findall(r"\bw\w+", to_text(sentence)) == forms
    places = texts(to_svg(sentence))
    for one, other in itertools.pairwise(forms):
        assert places[other][0] - places[one][0] > (WORD.width(one) + WORD.width(other)) / 2
    assert sum(text.startswith("label") for text in places) == len(heads) - heads.count(None)


def test_an_arc_lies_above_those_that_it_spans():
    places = texts(to_svg(Sentence(list("abc"), heads=[3, 3, 0], deprels=["far", "near", "top"])))
    assert places["top"][1] < places["far"][1] < places["near"][1] < places["a"][1]
    assert places["b"][0] < places["near"][0] < places["c"][0]


def test_right_to_left_text_starts_at_the_right():
    sentence = Sentence(["مەن", "كەلدىم"], heads=[2, 0])
    places = texts(to_svg(sentence))
    assert places["مەن"][0] > places["كەلدىم"][0]
    assert 'dir="rtl"' in to_html([sentence])


def test_users_text_stays_text():
    odd = "<script>&\"'\x1b[2J\n\x9b\u202e\ud800\uffff"
    shown = "<script>&\"'\\x1b[2J\\n\\x9b\\u202e\\ud800\\uffff"
    words = Sentence(*[[odd, odd]] * 5, [0, 1], [odd, odd], comments=[f"# sent_id = {odd}"])
    words.multiword_tokens.append(MultiwordToken(1, 2, odd))
    for sentence in (words, Sentence([odd], tree=Tree(odd, [Tree(odd, [odd])]))):
        assert set(texts(to_svg(sentence).encode())) == {shown}
        assert "<script" not in to_html([sentence])
        assert shown in to_text(sentence) and "\x1b" not in to_text(sentence)


def test_several_sentences_in_one_picture_and_in_a_notebook():
    assert {"NP", "dog", "Oh", "root"} <= set(texts(to_svg([PHRASES, Sentence(["Oh"], heads=[0])])))
    assert texts(to_svg([])) == {}
    assert PHRASES._repr_svg_() == PHRASES.tree._repr_svg_() == to_svg(PHRASES)


def test_the_text_of_a_very_deep_tree_or_a_very_long_word_stays_narrow():
    lines = to_text(Sentence(["w"] * 4999 + ["w" * 9000], heads=list(range(5000)))).split("\n")
    assert lines[1] == "   2 ←    1 ── w" and sum(map(len, lines)) < 30 * 5000
    [phrases] = read_brackets(["(S " * 1500 + "(X w)" * 1000 + ")" * 1500], "")
    assert to_text(phrases) == str(phrases.tree)


@pytest.mark.parametrize("draw", [to_text, to_svg])
def test_deep_trees(draw):
    [phrases] = read_brackets(["(S " * 1999 + "(X end)" + ")" * 1999], "")
    assert "end" in draw(phrases)
    assert "end" in draw(Sentence(["w"] * 1100 + ["end"], heads=list(range(1101))))


def test_a_tree_is_drawn_as_its_sentence_is():
    assert texts(to_svg(PHRASES.tree)) == texts(to_svg([PHRASES.tree])) == texts(to_svg(PHRASES))
    assert to_text(PHRASES.tree) == to_text(PHRASES) and "VBD" in to_html(PHRASES.tree)


def test_doubtful_arcs_stand_out():
    sentence = Sentence(["a", "b"], heads=[2, 0], deprels=["obj", "root"], confidences=[0.42, 0.9])
    assert to_svg(sentence).count('class="stroke-doubt"') == 1
    assert {"obj 42%", "root"} <= texts(to_svg(sentence)).keys()
    doubtful, sure = to_text(sentence, colour=True).split("\n")
    assert "42%" in doubtful and "\x1b[" in doubtful and "\x1b" not in sure + to_text(sentence)
