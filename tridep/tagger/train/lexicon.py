"""Builds a `Lexicon` from tagged words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tridep.arrays import I32, U32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.sources import Entry
from tridep.core.train.tables import commonest
from tridep.core.train.task import folds
from tridep.kernels.atoms import LEXICON_ATOMS
from tridep.kernels.hashing import hash_text
from tridep.tagger.lexicon import Lexicon

FOLDS = 10
LEAST_SHARE = 0.05  # of a word's uses, for a tag to be one of its own
WORD, AMBIGUITY, USUAL = range(3)
TAGGED = slice(WORD, USUAL + 1)


def learn_lexicon(batch: Batch, known: Lexicon | None, rows: np.ndarray | slice) -> Lexicon:
    """Add the words in `rows` of a batch with right tags to those already `known`."""
    words, upos = batch["lower"][rows], batch["upos"][rows]
    bundles = batch["feats"][rows] ^ batch["xpos"][rows]
    keys, word_ids, counts = np.unique(words, return_inverse=True, return_counts=True)
    entries = np.zeros((len(keys), len(LEXICON_ATOMS)), np.uint32)
    entries[:, WORD] = 1
    _, places, uses = np.unique(
        words.astype(np.uint64) << np.uint64(32) | upos, return_index=True, return_counts=True
    )
    places = places[uses >= LEAST_SHARE * counts[word_ids[places]]]
    np.add.at(entries[:, AMBIGUITY], word_ids[places], upos[places])
    entries[:, USUAL] = bundles[commonest(words, _ranks(bundles))[1]]
    return Lexicon(keys, entries) if known is None else _merge(known, keys, entries)


def with_listed(known: Lexicon | None, entries: Sequence[Entry]) -> Lexicon | None:
    """Add the atom `listed`: a hash of all the tags that a lexicon file gives a word."""
    if not entries:
        return known
    readings = list({(each.form.lower(), f"{each.upos} {each.feats}") for each in entries})
    forms = [form for form, _ in readings]
    keys, words = np.unique(Batch.spell(forms, [len(forms)])["lower"], return_inverse=True)
    sums = np.zeros(len(keys), np.uint32)
    np.add.at(sums, words, np.array([hash_text(tags) for _, tags in readings], np.uint32))
    listed = KeyMap(keys, (sums >> 1 | 1).astype(np.int32))
    known = known or Lexicon(keys[:0], np.zeros((0, len(LEXICON_ATOMS)), np.uint32))
    return replace(known, listed=known.listed.updated(listed) if known.listed else listed)


def look_up_unseen(batch: Batch, known: Lexicon | None) -> None:
    """Give each word the tags that the other folds know of it, as for new text."""
    sentence_folds = folds(len(batch), FOLDS)
    fold_of = np.repeat(sentence_folds, batch.lengths)
    for fold in np.unique(fold_of):
        inside, part = fold_of == fold, batch.take(sentence_folds == fold)
        learn_lexicon(batch, known, ~inside).look_up(part)
        batch.atoms[inside] = part.atoms


def _ranks(values: U32) -> I32:
    return np.unique(values, return_inverse=True)[1].astype(np.int32)


def _merge(known: Lexicon, keys: U32, entries: U32) -> Lexicon:
    """A word keeps the tags that it already had."""
    places = known.index.find(keys)
    old = places >= 0
    merged = known.entries.copy()
    untagged = merged[places[old], AMBIGUITY] == 0
    merged[places[old][untagged], TAGGED] = entries[old][untagged, TAGGED]
    keys = np.concatenate([known.keys, keys[~old]])
    return Lexicon(keys, np.concatenate([merged, entries[~old]]), known.listed)
