"""What every kind of picture shows of a sentence."""

from __future__ import annotations

import re
from collections import Counter
from unicodedata import bidirectional

from tridep.sentence import BLANK, Sentence, checked
from tridep.tree import Tree

DOUBTFUL = 0.7  # an arc with a lower confidence
# Controls, line separators, overrides of direction, and what XML cannot hold.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    r"""`text` with what could steer a terminal or the layout spelled out, as in `\x1b`."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def as_sentence(item: Sentence | Tree) -> Sentence:
    return Sentence(item.words(), tree=item) if isinstance(item, Tree) else checked(item)


def is_right_to_left(sentence: Sentence) -> bool:
    kinds = Counter(map(bidirectional, "".join(sentence.forms)))
    return kinds["R"] + kinds["AL"] > kinds["L"]


def tags(sentence: Sentence) -> list[str]:
    """UPOS, or else XPOS, or else nothing."""
    return [_filled(upos) or _filled(xpos) for upos, xpos in zip(sentence.upos, sentence.xpos)]


def labels(sentence: Sentence) -> list[str]:
    return [_filled(label) for label in sentence.deprels]


def doubts(sentence: Sentence) -> list[str]:
    """The confidence of each doubtful arc, as `62%`, and nothing for the others."""
    confidences = sentence.confidences or [1.0] * len(sentence)
    return [f"{int(100 * chance)}%" if 0 <= chance < DOUBTFUL else "" for chance in confidences]


def unwrapped(tree: Tree) -> Tree:
    """The tree without the unlabelled bracket that the Penn Treebank puts around it."""
    while not tree.label and len(tree.children) == 1 and isinstance(tree.children[0], Tree):
        tree = tree.children[0]
    return tree


def _filled(value: str) -> str:
    return "" if value == BLANK else value
