"""Heads and labels that the input has, for `--keep-heads`."""

from collections.abc import Sequence

import numpy as np

from tridep.arrays import I32
from tridep.errors import InputError, warn
from tridep.faults import require_trees
from tridep.pipeline.parser import UNKNOWN
from tridep.sentence import BLANK, Sentence, locate


def single_root(heads: Sequence[int | None]) -> list[int]:
    """Heads as integers. Roots after the first are left for the parser to attach."""
    root = heads.index(0) if 0 in heads else None
    return [head or (0 if i == root else UNKNOWN) for i, head in enumerate(heads)]


def given_heads(sentences: Sequence[Sentence]) -> I32:
    for sentence in sentences:
        if len(sentence.heads) != len(sentence):
            raise InputError(f"{locate(sentence)}: it needs one head, or None, for each word.")
        if sentence.heads.count(0) > 1:
            warn(f"{locate(sentence)}: of several roots, --keep-heads keeps only the first.")
    require_trees(sentences)
    return np.array([head for s in sentences for head in single_root(s.heads)], np.int32)


def keep_labels(given: Sentence, parsed: Sentence, root_label: str) -> None:
    """Copy the given labels, but for one that would leave the root's label off the root."""
    for i, (label, head, new_head) in enumerate(zip(given.deprels, given.heads, parsed.heads)):
        fits = head == new_head or (head is None and new_head != 0 and label != root_label)
        if label != BLANK and fits:
            parsed.deprels[i] = label
