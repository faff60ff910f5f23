"""New sentences from old: a phrase gives way to another with its labels (Shi et al. 2021)."""

import numpy as np

from tridep.core.batch import ranges
from tridep.heads.train.spans import AHEAD, BACK, CLASS, phrases_in
from tridep.nn.train.config import Config
from tridep.nn.train.corpus import Corpus, of_a_kind


def augmented(treebank: Corpus, config: Config, random: np.random.Generator) -> Corpus:
    if config.substitutions:
        treebank = substituted(treebank, config.substitutions, random)
    tags, leaves, phrases = (treebank.columns[n] for n in ("phrase_tags", "leaves", "phrases"))
    kinds = (
        tags.astype(np.int64) << 32 | (leaves + 2).astype(np.int64) << 16 | phrases[:, CLASS] + 2
    )
    return treebank.swapped(
        np.where(tags < 0, -1 - np.arange(len(tags)), kinds), config.swaps, random
    )


def substituted(corpus: Corpus, share: float, random: np.random.Generator) -> Corpus:
    """This `share` of the sentences change, of those that have a phrase below the whole."""
    firsts, lasts, classes = phrases_in(corpus.columns)
    lengths = corpus.lengths
    starts = np.cumsum(lengths) - lengths
    sentences = np.searchsorted(starts, firsts, "right") - 1
    is_movable = lasts + 1 - firsts < lengths[sentences]
    if "heads" in corpus.columns:  # a sentence that has dependencies too would lose them
        is_movable &= np.maximum.reduceat(corpus.columns["heads"][:, 0], starts)[sentences] < 0
    inner = np.flatnonzero(is_movable)
    firsts, ends, shuffled = firsts[inner], lasts[inner] + 1, random.permutation(len(inner))
    changed, places = np.unique(sentences[inner][shuffled], return_index=True)
    is_taken = random.random(len(changed)) < share
    changed, old = changed[is_taken], shuffled[places[is_taken]]
    new = of_a_kind(classes[inner])(old, random)

    cut, resumed, source, added = starts.copy(), starts.copy(), starts.copy(), np.zeros_like(starts)
    cut[changed], resumed[changed] = firsts[old], ends[old]
    source[changed], added[changed] = firsts[new], ends[new] - firsts[new]
    sizes = np.column_stack([cut - starts, added, starts + lengths - resumed])
    rows = ranges(np.column_stack([starts, source, resumed]).ravel(), sizes.ravel())
    columns = {name: column[rows] for name, column in corpus.columns.items()}

    # The phrases above the old one grow by the difference. One of them may lie on its last word.
    own, phrases = np.repeat(np.arange(len(lengths)), lengths), corpus.columns["phrases"].copy()
    words, growth = np.arange(len(own)), (added - resumed + cut)[own].astype(np.int16)
    phrases[:, AHEAD] += growth * ((words < cut[own]) & (words + phrases[:, AHEAD] >= cut[own]))
    is_above = (words >= resumed[own] - 1) & (words - phrases[:, BACK] <= cut[own])
    phrases[:, BACK] += growth * (is_above & (phrases[:, CLASS] >= 0))
    part = np.repeat(np.arange(sizes.size), sizes.ravel()) % 3
    columns["phrases"][part != 1] = phrases[rows[part != 1]]
    columns["phrases"][sizes.ravel().cumsum()[1::3][changed] - 1] = phrases[resumed[changed] - 1]
    return Corpus(sizes.sum(axis=1, dtype=np.int32), columns)
