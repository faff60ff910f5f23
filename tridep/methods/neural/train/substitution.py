"""New sentences from old: a subtree gives way to another of its kind (Shi et al. 2021)."""

import numpy as np

from tridep.core.batch import ranges
from tridep.heads.train.spans import UNKNOWN
from tridep.nn.train.corpus import Corpus, of_a_kind


def word_kinds(corpus: Corpus) -> np.ndarray:
    """A number for each word's tags and label. A word with no tags is alone in its kind."""
    tags, labels = corpus.columns["tags"], corpus.columns["labels"]
    kinds = tags.astype(np.int64) << 24 | (labels + 1)
    return np.where(tags < 0, (1 << 56) + np.arange(len(kinds)), kinds)


def substituted(corpus: Corpus, share: float, random: np.random.Generator) -> Corpus:
    """This `share` of the sentences change. A kind is the top word's tags, label and side."""
    lengths, heads = corpus.lengths, corpus.columns["heads"][:, 0].astype(np.int64)
    starts = np.cumsum(lengths) - lengths
    own_starts, words = np.repeat(starts, lengths), np.arange(len(heads))
    parents = np.where(heads > 0, own_starts + heads - 1, -1)
    firsts, ends, sizes = _subtrees(parents)
    is_known = np.repeat(np.minimum.reduceat(heads, starts) >= 0, lengths)
    if "leaves" in corpus.columns:  # a sentence that has phrases too would lose them
        is_known &= corpus.columns["leaves"] == UNKNOWN
    is_movable = is_known & (heads > 0) & (ends - firsts == sizes)
    kinds = np.where(is_movable, 2 * word_kinds(corpus) + (parents > words), -1 - words)

    merits = random.random(len(heads)) * is_movable * np.where(sizes > 1, 1, 0.5)
    old = np.lexsort((merits, own_starts))[starts + lengths - 1]
    new = np.where(random.random(len(old)) < share, of_a_kind(kinds)(old, random), old)
    cut, resumed = np.where(new == old, starts, [firsts[old], ends[old]])
    added = np.where(new == old, 0, sizes[new])
    spans = np.column_stack([cut - starts, added, starts + lengths - resumed])
    sources = np.column_stack([starts, firsts[new], resumed]).ravel()
    rows = ranges(sources, spans.ravel())

    sentence, part = np.divmod(np.repeat(np.arange(spans.size), spans.ravel()), 3)
    above = np.where((part == 1) & (rows == new[sentence]), parents[old][sentence], parents[rows])
    is_inside = (part == 1) & (rows != new[sentence])
    shift = np.where(above >= resumed[sentence], (added - resumed + cut)[sentence], 0)
    places = above - starts[sentence] + np.where(is_inside, (cut - firsts[new])[sentence], shift)
    columns = {name: column[rows] for name, column in corpus.columns.items()}
    columns["heads"] = np.where(above < 0, heads[rows], places + 1).astype(np.int16)[:, None]
    return Corpus(spans.sum(axis=1, dtype=np.int32), columns)


def _subtrees(parents: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each word: the first of those under it, the end of them, and their count."""
    words = np.arange(len(parents))
    firsts, ends, sizes, above = words.copy(), words + 1, np.ones_like(words), parents
    while (above >= 0).any():
        words, above = words[above >= 0], above[above >= 0]
        np.minimum.at(firsts, above, words)
        np.maximum.at(ends, above, words + 1)
        np.add.at(sizes, above, 1)
        above = parents[above]
    return firsts, ends, sizes
