from itertools import product

import pytest

from tridep.errors import InputError
from tridep.formats.faults import require_trees, tree_faults
from tridep.metrics.census import count_crossing
from tridep.sentence import Sentence


def ancestors(heads, word):
    """None if the way up never ends."""
    path = [word]
    while word and len(path) <= len(heads) + 1:
        word = heads[word - 1]
        path.append(word)
    return None if word else path


def test_faults_and_crossing_equal_their_definitions():
    words = range(1, 6)
    for heads in map(list, product(range(6), repeat=5)):
        paths = [None] + [ancestors(heads, word) for word in words]
        is_tree = all(paths[1:])
        assert is_tree == (not list(tree_faults(Sentence(["a"] * 5, heads=heads))))
        crossing = is_tree and sum(
            any(head not in paths[k] for k in range(min(head, word) + 1, max(head, word)))
            for word, head in zip(words, heads)
        )
        assert count_crossing(heads) == (crossing if is_tree else None)


def test_each_fault_is_listed_once_at_its_line():
    sentence = Sentence(["a"] * 7, heads=[3, 3, 2, 4, 9, None, -1], source="f", line=11)
    faults = list(tree_faults(sentence))
    starts = ["12: words 2 and 3", "14: word 4 is its own", "15: HEAD is 9", "17: HEAD is -1"]
    assert all(fault.startswith(f"f, line {s}") for fault, s in zip(faults, starts, strict=True))
    with pytest.raises(InputError, match="line 12: .*tridep check f"):
        require_trees([Sentence(["a", "b"], heads=[None, 0]), sentence])
