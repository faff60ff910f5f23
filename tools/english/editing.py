"""Edits that leave a whole tree. Each returns a copy."""

from collections.abc import Collection
from typing import NamedTuple

from tridep import Sentence

COLUMNS = ("forms", "lemmas", "upos", "xpos", "feats", "deprels")


class Leaf(NamedTuple):
    """A dependent of the root, with a value for each of the `COLUMNS`."""

    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str
    deprel: str


def subtree(sentence: Sentence, top: int, dropped: Collection[int] = ()) -> Sentence:
    """The word `top` becomes the root. The `dropped` words go, with all below them."""

    def stays(word: int) -> bool:
        return word == top or (word not in (0, *dropped) and stays(sentence.heads[word - 1]))

    kept = [word for word in range(1, len(sentence) + 1) if stays(word)]
    columns = {name: [getattr(sentence, name)[word - 1] for word in kept] for name in COLUMNS}
    columns["deprels"][kept.index(top)] = "root"
    heads = [0 if word == top else kept.index(sentence.heads[word - 1]) + 1 for word in kept]
    return Sentence(**columns, heads=heads)


def without(sentence: Sentence, dropped: Collection[int]) -> Sentence:
    return subtree(sentence, root_of(sentence), dropped)


def framed(sentence: Sentence, before: list[Leaf], after: list[Leaf]) -> Sentence:
    columns = {
        name: [*(w[i] for w in before), *getattr(sentence, name), *(w[i] for w in after)]
        for i, name in enumerate(COLUMNS)
    }
    root, own = root_of(sentence) + len(before), [h and h + len(before) for h in sentence.heads]
    return Sentence(**columns, heads=[root] * len(before) + own + [root] * len(after))


def with_verb(sentence: Sentence, form: str, xpos: str, feats: str) -> Sentence:
    """The root takes another inflection."""
    copy, root = without(sentence, ()), sentence.heads.index(0)
    copy.forms[root], copy.xpos[root], copy.feats[root] = form, xpos, feats
    return copy


def root_of(sentence: Sentence) -> int:
    return sentence.heads.index(0) + 1
