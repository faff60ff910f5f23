import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep.errors import InputError, TridepWarning
from tridep.formats.brackets import format_brackets, format_lines, read_brackets, read_numbered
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
        ("(S (VP (N 0=a) (V 2=c)) (V 1=b))", "line 1: .* discontinuous"),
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


HISTORICAL = """( (CODE <P_7>))
( (IP-MAT (CODE {COM:torn}) (NP-SBJ *con*) (VBD sold) (NP-OB1 (NUM 0) (SYM *)
    (CP-REL (WNP-1 0) (C 0) (IP-SUB (NP-OB1 *T*-1) (VBD bred)))))
  (METADATA (AUTHOR (NAME Ann))) (ID MILL,7.1))"""


def test_notes_and_empty_categories_are_no_words_and_are_written_back():
    [sentence] = read(HISTORICAL)
    assert (sentence.forms, sentence.comment("sent_id")) == (["sold", "0", "*", "bred"], "MILL,7.1")
    assert format_lines(sentence).split() == HISTORICAL.split()
    simple = "( (IP (VBD sold) (NP (NUM 0) (SYM *) (CP (IP (VBD bred))))))"
    assert str(pickle.loads(pickle.dumps(sentence.tree)).simplified()) == simple


def test_a_parsers_words_stay_words_whatever_they_look_like():
    tree = Tree("S", [Tree("NP", ["0"]), Tree("NN", ["*pro*"])])
    assert read(str(tree))[0].forms == tree.words() == ["0", "*pro*"]


def test_features_are_no_part_of_a_tag():
    line = "(VROOT (NP##x=y## (NN##lem=Hund|case=nom|number=sg## Hunde) (SYM##_## #)))"
    [sentence] = read(line)
    assert (sentence.xpos, sentence.lemmas) == (["NN", "SYM"], ["Hund", "_"])
    assert (sentence.feats, str(sentence.tree)) == (["case=nom|number=sg", "_"], line)
    assert str(sentence.tree.simplified()) == "(VROOT (NP (NN Hunde) (SYM #)))"


@pytest.mark.parametrize(
    "text, words",
    [
        ("<s id=1> (S (N a)) </s> <s>(S (N <b>))</s>\n<DATE>(1997)</DATE>", "a / <b>"),
        ("(S (N a))\n# a (remark\n%% b)\n/*\n(S (N c))\n*/\n(S (# #))", "a / #"),
        ("(S (N f\\(x\\))\n  (N :\\))\n  (N b))\n(S (N \\))", "f(x) :) b / \\"),
        ("(S (N a))\n (Q (N b))\n  (R (N c))", "a / b / c"),
        ("(S\n(NP (N a))\n(S (V b)))\n(S (N 0=c))", "a b / 0=c"),
    ],
)
@pytest.mark.filterwarnings("ignore::tridep.errors.TridepWarning")
def test_what_lies_around_and_in_trees(text, words):
    assert " / ".join(" ".join(sentence.forms) for sentence in read(text)) == words


def test_a_comment_belongs_to_the_next_tree():
    sentences = read("# sent_id = a\n(S (N a))\n# sent_id = b\n(S (N b))")
    assert [sentence.comment("sent_id") for sentence in sentences] == ["a", "b"]


LAYOUTS = [
    "({label} (NP (N {n})) (VP (V b)) (P c))",
    "  ({label} (NP (N {n})) (VP (V b)) (P c))",
    "({label} (NP (N {n}))\n   (VP (V b))\n   (P c))",
    " ( ({label} (NP (N {n}))\n     (VP (V b))\n     (P c)) )\n",
    "# sent_id = {n}\n({label} (NP (N {n}))\n   (VP (V b)) (P c))",
    "<s> ({label} (NP (N {n})) (VP (V b)) (P c)) </s>",
]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.filterwarnings("ignore::tridep.errors.TridepWarning")
def test_a_bracket_too_many_or_too_few_costs_one_tree(layout):
    trees = [layout.format(label=label, n=n) for n, label in enumerate(["S", "S", "SQ", "S"], 1)]
    for bad, tree in enumerate(trees):
        for place in (i for i, character in enumerate(tree) if character == ")"):
            for wrong in ("", "))"):
                damaged = [
                    *trees[:bad],
                    tree[:place] + wrong + tree[place + 1 :],
                    *trees[bad + 1 :],
                ]
                faults, lines = [], enumerate("\n".join(damaged).split("\n"), 1)
                found = [s.forms for s in read_numbered(lines, "t.mrg", faults.append)]
                assert found == [[str(n + 1), "b", "c"] for n in range(4) if n != bad], damaged
                assert len(faults) == 1, damaged
