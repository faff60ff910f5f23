"""Learns the lemmatizer: a rule for each known word, and a guesser for the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tridep.arrays import I32
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys, listed
from tridep.core.train.sources import Sources
from tridep.kernels.forms import Forms
from tridep.kernels.text.lemmas import Editing
from tridep.sentence import Sentence
from tridep.tagger.lemmatizer import Lemmatizer
from tridep.tagger.tagset import Tagset
from tridep.tagger.train.guesser import united, with_guesser
from tridep.tagger.train.homographs import learn_homographs
from tridep.tagger.train.readings import Casing, Readings, edit_rule, is_acronym

# Tried in turn. The last has every known word, and the others only where it would go wrong.
KNOWN = listed("w.form w.feats w.xpos, w.lower w.tag, w.form w.upos, w.lower w.upos")
COPY = ("", "", "", "", "")


def learn_lemmatizer(
    sentences: Sequence[Sentence], tagset: Tagset, sources: Sources, start: Lemmatizer | None = None
) -> Lemmatizer | None:
    readings = Readings.of(sentences, [*sources.entries, *sources.lemmas], tagset)
    if not readings.each:
        return start
    blank = Lemmatizer(KNOWN, _no_choices(), [], is_dotless=readings.casing.is_dotless)
    readings.casing = Casing((start or blank).is_dotless)
    lemmatizer, rules = _with_known_words(start or blank, readings)
    if start and not start.vocabulary:  # its templates guess by a word's ending
        return lemmatizer
    random = np.random.default_rng(0)
    if not lemmatizer.homographs:
        lemmatizer = replace(
            lemmatizer, homographs=learn_homographs(lemmatizer, readings, rules, random)
        )
    learned = with_guesser(lemmatizer, readings, sources.words, random)
    if not (start and start.vocabulary and learned.vocabulary):
        return learned
    wiser = lemmatizer if len(start.edits) > len(learned.edits) else learned
    both = [(each.keys, each.values) for each in (start.vocabulary, learned.vocabulary)]
    return replace(wiser, vocabulary=united(both))


def _no_choices() -> KeyMap:
    return KeyMap(np.empty(0, np.uint32), np.empty(0, np.int32))


def _with_known_words(start: Lemmatizer, readings: Readings) -> tuple[Lemmatizer, I32]:
    """Also returns the rule of each reading."""
    each, keeping = readings.each, _tags_that_keep_case(readings)
    index = {tuple(rule): i for i, rule in enumerate(start.rules)}
    copies = _copies_case(readings)
    found = (
        COPY
        if copies and r.form == r.lemma
        else edit_rule(r.form, r.lemma, r.tags[0] in keeping, readings.casing)
        for r in each
    )
    rules = np.array([index.setdefault(rule, len(index)) for rule in found], np.int32)
    # The treebank's uses outvote the lexicon, whose first entry wins. Acronyms come last.
    votes = np.array([r.uses * (1e-9 if is_acronym(r) else 1) for r in each])
    is_listed = votes == 0
    forms, lemmas = [r.form for r in each], [r.lemma for r in each]
    maker, choices = compile_keys(start.templates), start.choices
    keys = maker.keys(readings.batch.atoms, readings.batch.offsets)[readings.rows]
    levels = [i for i, text in enumerate(start.templates) if "form" in text or "lower" in text]
    is_new = choices.get(keys[:, levels[-1]].copy()) < 0
    for level in reversed(levels):
        # What is already known of a word gives way only to a use with the very same form and tags.
        free = np.flatnonzero(is_new | (~is_listed & (level == levels[0])))
        if not len(free):
            continue
        winners = free[_elect(keys[free, level], rules[free], votes[free], is_listed[free])]
        if level != levels[-1]:
            editing = Editing(maker, choices.index, choices.values, list(index), start.is_dotless)
            own = Forms([forms[i] for i in winners])
            guesses = editing.lemmas(own, keys[winners, level:]).strings()
            winners = winners[[guess != lemmas[i] for guess, i in zip(guesses, winners)]]
        choices = choices.updated(KeyMap(keys[winners, level], rules[winners]))
    return replace(start, choices=choices, rules=list(map(list, index))), rules


def _elect(
    keys: np.ndarray, rules: np.ndarray, votes: np.ndarray, is_listed: np.ndarray
) -> np.ndarray:
    """For each distinct key, the first reading that has the rule with most votes."""
    _, firsts, pairs = np.unique(
        keys.astype(np.int64) << 31 | rules, return_index=True, return_inverse=True
    )
    totals = np.bincount(pairs, votes) + 0.5 * is_listed[firsts]
    ranked = firsts[np.lexsort((firsts, -totals, keys[firsts]))]
    return ranked[np.unique(keys[ranked], return_index=True)[1]]


def _tags_that_keep_case(readings: Readings) -> set[str]:
    """The UPOS whose capitalised words mostly have capitalised lemmas."""
    balance: Counter[str] = Counter()
    for form, lemma, tags, uses in readings.each:
        if uses and form[0].isupper():
            balance[tags[0]] += 1 if lemma[0].isupper() else -1
    return set(+balance)


def _copies_case(readings: Readings) -> bool:
    """Whether a lemma has its form's capital, even if that only began a sentence."""
    kept = [r.lemma[0].isupper() for r in readings.each if r.uses and r.form[0].isupper()]
    return len(kept) >= 10 and sum(kept) >= 0.99 * len(kept)
