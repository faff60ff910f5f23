"""Learns the lemmatizer's edit rules."""

from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys, listed
from tridep.core.train.sources import Sources
from tridep.core.train.tables import commonest
from tridep.kernels.columns import column
from tridep.kernels.text.lemmas import Editing
from tridep.sentence import BLANK, Sentence
from tridep.tagger.lemmatizer import Lemmatizer
from tridep.tagger.tagset import Tags, Tagset

LONGEST_COMPARED = 100  # characters; the comparison is quadratic

LEMMAS = listed("""
    w.form w.feats w.xpos, w.lower w.tag, w.lower w.upos
    w.s5 w.feats w.xpos w.shape, w.s4 w.feats w.xpos w.shape, w.s3 w.feats w.xpos w.shape
    w.s4 w.upos, w.p2 w.s1 w.feats w.xpos, w.s2 w.feats w.xpos w.shape, w.s3 w.upos
    w.s1 w.feats w.xpos w.shape, w.s2 w.upos w.shape, w.feats w.xpos w.shape, w.upos
""")


def learn_lemmatizer(
    sentences: Sequence[Sentence], tagset: Tagset, sources: Sources, start: Lemmatizer | None = None
) -> Lemmatizer | None:
    forms, lemmas = column(sentences, "forms"), column(sentences, "lemmas")
    batch = Batch.spell(forms, map(len, sentences))
    tagset.mark_tags(batch, Tags(*(column(sentences, name) for name in Tags._fields)))
    return train_lemmatizer(forms, lemmas, batch, start)


def train_lemmatizer(
    forms: list[str], lemmas: list[str], batch: Batch, start: Lemmatizer | None = None
) -> Lemmatizer | None:
    """`batch` has the right tags. A key is kept only where the later templates would go wrong."""
    known = np.flatnonzero([lemma != BLANK for lemma in lemmas])
    if not known.size:
        return start
    pairs = [(forms[i], lemmas[i]) for i in known]
    index = {tuple(rule): i for i, rule in enumerate(start.rules if start else ())}
    rule_of = {
        pair: index.setdefault(edit_rule(*pair), len(index)) for pair in dict.fromkeys(pairs)
    }
    rules = np.array([rule_of[pair] for pair in pairs], np.int32)
    templates = start.templates if start else LEMMAS
    maker = compile_keys(templates)
    keys = maker.keys(batch.atoms, batch.offsets)[known]
    # One word for each form and tags, so that a frequent word does not speak for its ending.
    _, types, _ = commonest(keys[:, 0], rules)
    keys, rules = keys[types], rules[types]
    words, right = map(list, zip(*(pairs[i] for i in types)))
    choices = start.choices if start else KeyMap(np.empty(0, np.uint32), np.empty(0, np.int32))
    for level in reversed(range(len(templates))):
        editing = Editing(maker, choices.index, choices.values, list(index))
        guesses = editing.lemmas(words, keys[:, level:])
        wrong = np.array([guess != lemma for guess, lemma in zip(guesses, right)])
        distinct, _, chosen = commonest(keys[:, level], rules)
        mends = wrong & (rules == chosen[np.searchsorted(distinct, keys[:, level])])
        useful = np.isin(distinct, keys[mends, level])
        if start and _is_general(templates[level]):
            useful &= start.choices.get(distinct) < 0
        choices = choices.updated(KeyMap(distinct[useful], chosen[useful]))
    return Lemmatizer(templates, choices, list(map(list, index)))


def _is_general(template: str) -> bool:
    return "form" not in template and "lower" not in template


def edit_rule(form: str, lemma: str) -> tuple[str, ...]:
    """What to change around the longest run of characters that the two share."""
    case = "lower" if lemma == lemma.lower() else ""
    form = form.lower() if case else form
    if form == lemma:
        return (case, "", "", "", "")
    matcher = SequenceMatcher(None, form[:LONGEST_COMPARED], lemma[:LONGEST_COMPARED], False)
    old, new, size = matcher.find_longest_match()
    return (case, form[:old], lemma[:new], form[old + size :], lemma[new + size :])
