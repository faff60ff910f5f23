import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep.errors import InputError, TridepWarning
from tridep.formats.brackets import format_brackets, read_brackets
from tridep.sentence import Sentence
from tridep.tree import Tree


def read(text):
    return list(read_brackets(text.split("\n"), "t.mrg"))


def test_trees_and_lines_are_independent():
    first, second, third = read("\n( (S\n (NP-1 (NN\nRain) )\n (-NONE- *)))\n(UH Oh)(ROOT (UH No))")
    assert format_brackets(first) == "( (S (NP-1 (NN Rain)) (-NONE- *)))"
    assert (first.forms, first.upos, first.xpos, first.line) == (["Rain"], ["NN"], ["NN"], 2)
    assert (second.forms, third.tree.label, third.line) == (["Oh"], "ROOT", 6)


def test_parentheses_are_unescaped_in_words_only():
    [sentence] = read("(NP (-LRB- -LRB-) (NN f-LRB-x-RRB-))")
    assert (sentence.forms, sentence.xpos) == (["(", "f(x)"], ["-LRB-", "NN"])


PIECES = st.sampled_from([*"()- \t\n\\\x1b\u3000\u2028a", "LRB", "-RRB-", "U+0020", "-U+002D-"])


@given(st.lists(st.lists(PIECES, min_size=1).map("".join) | st.text(min_size=1), min_size=1))
def test_any_word_reads_back(words):
    tree = Tree("", [Tree("X", [word]) for word in words])
    line = format_brackets(Sentence(words, tree=tree))
    assert len(line.splitlines()) == 1
    assert read(line)[0].tree == tree


@given(st.lists(st.sampled_from(["(", ")", "(S", "(N a)", "b", "\n", "(-NONE- *)"])))
@pytest.mark.filterwarnings("ignore::tridep.errors.TridepWarning")
def test_any_input_gives_trees_or_an_error(tokens):
    try:
        assert all(sentence.forms for sentence in read(" ".join(tokens)))
    except InputError as error:
        assert "t.mrg, line " in str(error)


@pytest.mark.parametrize(
    "text, message",
    [
        ("(S (N a))\n( (S (N b) )\n", "line 2: .* never closed"),
        ("( (S (N a) )\n( (S (N b))))", "line 1: .* never closed"),
        ("(ROOT (S (N a) )\n(ROOT (S (N b))))", "line 1: .* never closed"),
        ("(S (N a))\n(S (N b)))", "line 2: .* closes no bracket"),
        ("(S (N a))\nstray", "line 2: 'stray' is outside"),
        ("(NP the dog)", "line 1: 'dog' has no tag"),
        ("(NP (N f(x)))", "line 1: a bracket opens after the word 'f'"),
        ("(())", "line 1: .* is empty"),
        ("(S (-NONE- *))", "line 1: .* no word"),
        ("plain text", "line 1: there is no tree"),
        pytest.param("(S " * 2001, "line 1: .* 2,000 deep", id="deep"),
        pytest.param(f"(N {'a' * 10_001})", "line 1: .* 10,000 characters", id="long"),
    ],
)
def test_faults_name_their_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_title_and_markup_give_one_warning():
    with pytest.warns(TridepWarning, match="line 1") as warnings:
        assert len(read("Trees (v2)\n<S ID=1>\n(N a)\n</S>\n(N b)")) == 2
    assert len(warnings) == 1


def test_dependencies_cannot_be_written_as_brackets():
    with pytest.raises(InputError, match="no phrase-structure tree"):
        format_brackets(Sentence(["a"], heads=[0]))
