"""Heads and labels that the input has, for `--keep-heads`."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from tridep.arrays import I32
from tridep.dependency.parser import UNKNOWN
from tridep.errors import warn
from tridep.formats.faults import require_trees
from tridep.kernels.columns import column
from tridep.sentence import BLANK, Sentence, locate


def single_root(heads: Sequence[int | None]) -> list[int]:
    """Heads as integers. Roots after the first are left for the parser to attach."""
    root = heads.index(0) if 0 in heads else None
    return [head or (0 if i == root else UNKNOWN) for i, head in enumerate(heads)]


def given_heads(sentences: Sequence[Sentence]) -> I32:
    require_trees(sentences)
    for sentence in sentences:
        if sentence.heads.count(0) > 1:
            warn(f"{locate(sentence)}: of several roots, --keep-heads keeps only the first.")
    return np.array([head for s in sentences for head in single_root(s.heads)], np.int32)


class GivenArcs(NamedTuple):
    """A head or `UNKNOWN`, and a label or a blank, for each word of a batch."""

    heads: I32
    labels: list[str]

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> Self:
        return cls(given_heads(sentences), column(sentences, "deprels"))


def keep_tree(given: Sentence, parsed: Sentence) -> None:
    """Put the given arcs into a tree that was parsed in pieces, which could not see them all."""
    heads, old_root = [0, *given_heads([given]).tolist()], parsed.heads.index(0) + 1
    above = [head if head > 0 else word for word, head in enumerate(heads)]

    def top(word: int) -> int:
        while above[word] != word:
            above[word] = above[above[word]]
            word = above[word]
        return word

    root = heads.index(0, 1) if 0 in heads[1:] else top(old_root)
    for word, guess in enumerate(parsed.heads, 1):
        if heads[word] == UNKNOWN and word != root:
            heads[word] = above[word] = guess if guess and top(guess) != word else root
    heads[root] = 0
    labels = parsed.deprels
    labels[root - 1], labels[old_root - 1] = labels[old_root - 1], labels[root - 1]
    parsed.heads = heads[1:]
    keep_labels(given, parsed, labels[root - 1])


def keep_labels(given: Sentence, parsed: Sentence, root_label: str) -> None:
    """Copy the given labels, but for one that would leave the root's label off the root."""
    for i, (label, head, new_head) in enumerate(zip(given.deprels, given.heads, parsed.heads)):
        fits = head == new_head or (head is None and new_head != 0 and label != root_label)
        if label != BLANK and fits:
            parsed.deprels[i] = label
