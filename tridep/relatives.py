"""Walks over a column of heads. They survive cycles, blanks and heads out of range.

Words are indices from 0 here, while the column counts from 1.
"""

from collections.abc import Sequence

Heads = Sequence[int | None]


def parent(heads: Heads, word: int) -> int | None:
    head = heads[word]
    return head - 1 if head and 0 < head <= len(heads) and head - 1 != word else None


def children(heads: Heads) -> list[list[int]]:
    """The dependents of each word, in order."""
    below: list[list[int]] = [[] for _ in heads]
    for word in range(len(heads)):
        if (head := parent(heads, word)) is not None:
            below[head].append(word)
    return below


def ancestors(heads: Heads, word: int) -> list[int]:
    """From the word's head upwards."""
    path = {word: None}
    while (head := parent(heads, word)) is not None and head not in path:
        path[word := head] = None
    return list(path)[1:]


def subtree(below: Sequence[Sequence[int]], word: int) -> list[int]:
    """The word and its descendants, in order. `below` is the result of `children`."""
    found = [word]
    for descendant in found:  # a word has one head, so a cycle can only lead back to the start
        found += (child for child in below[descendant] if child != word)
    return sorted(found)
