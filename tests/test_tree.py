import copy
import pickle

import nltk

from tridep.formats.brackets import read_brackets
from tridep.tree import Tree


def tree_of(text):
    return next(read_brackets([text], "t.mrg")).tree


def test_simplified_drops_traces_emptied_phrases_and_function_tags():
    text = "( (S=2 (NP-SBJ-1 (NP (-NONE- *))) (VP‧的-X (V_2 go) (-LRB- -LRB-))))"
    tree = tree_of(text)
    assert (tree.words(), tree.tags()) == (["go", "("], ["V_2", "-LRB-"])
    assert str(tree.simplified()) == "( (S (VP‧的 (V_2 go) (-LRB- -LRB-))))"
    assert str(tree) == text


def test_nltk_agrees():
    text = "(ROOT (S (NP (DT The) (NN rain)) (VP (VBD fell))))"
    assert tree_of(text).to_nltk() == nltk.Tree.fromstring(text)
    assert Tree.from_nltk(nltk.Tree.fromstring(text)) == tree_of(text)


def test_equality_sees_shape_labels_and_words():
    texts = ["(A (B (C x)) (C y))", "(A (B (C x) (C y)))", "(A (B (C x) (D y)))", "(A (C z))"]
    for one in texts:
        assert [tree_of(one) == tree_of(other) for other in texts] == [one == t for t in texts]


def test_a_deep_tree_needs_no_recursion():
    text = "(S (X a) " * 1998 + "(X b)" + ")" * 1998
    tree = tree_of(text)
    assert str(tree) == text and text in repr(tree)
    assert pickle.loads(pickle.dumps(tree)) == copy.deepcopy(tree) == tree.simplified() == tree
    assert Tree.from_nltk(tree.to_nltk()) == tree
