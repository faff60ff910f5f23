"""Builds a `Tagset` from the tags of a treebank."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.tables import commonest
from tridep.sentence import BLANK
from tridep.tagger.tagset import KEY_STEP, Tags, Tagset, exception_keys

MOST_UPOS = 512
MOST_XPOS = 128  # a larger tag set is mostly spelled out by FEATS
FEW_XPOS = 32  # are kept of such a one
MOST_VALUES = 128  # of all attributes together

Bundle = tuple[str, str, str]


def learn_tagset(batch: Batch, tags: Tags, old: Tagset | None = None) -> tuple[Tagset, I32]:
    """The tag set, and each word's combination. It keeps all that `old` has."""
    counts: Counter[Bundle] = Counter(zip(*tags))
    earlier = list(zip(old.upos, old.xpos, old.feats)) if old else []
    counts.update(dict.fromkeys(earlier, 0))
    universal = {upos for upos, _, _ in counts}
    if {"NOUN", "VERB"} <= universal and "PUNCT" not in universal:  # for text that has marks
        counts["PUNCT", BLANK, BLANK] = 0
    bundles = list(dict.fromkeys([*earlier, *(bundle for bundle, _ in counts.most_common())]))
    judged = {value for bundle in earlier for value in _values(bundle)}
    decisions = _decisions(counts, old.decisions if old else [[], []], judged)
    classes = {name: c for c, name in enumerate(class_names(decisions))}
    blanks = [classes[_attribute(g, values), BLANK] for g, values in enumerate(decisions)]
    group_of = np.repeat(np.arange(len(decisions)), list(map(len, decisions)))

    def combine(bundle: Bundle) -> tuple[int, ...]:
        row = blanks.copy()
        for name in _values(bundle):
            if name in classes:
                row[group_of[classes[name]]] = classes[name]
        return tuple(row)

    rows = [combine(bundle) for bundle in bundles]
    usual: dict[tuple[int, ...], int] = {}
    for bundle, row in enumerate(rows):
        usual.setdefault(row, bundle)
    index = {row: i for i, row in enumerate(sorted(usual, key=lambda row: row[0]))}
    bundle_index = {bundle: i for i, bundle in enumerate(bundles)}
    word_bundles = np.array([bundle_index[bundle] for bundle in zip(*tags)], np.int32)
    combination_of = np.array([index[row] for row in rows], np.int32)
    combinations = combination_of[word_bundles]
    usual_bundles = np.array([usual[row] for row in index], np.int32)
    keys, _, values = commonest(exception_keys(batch, combinations), word_bundles)
    chosen = KeyMap(keys, values)
    if old:
        chosen = _renumbered_exceptions(old, combination_of).updated(chosen)
    unusual = chosen.values != usual_bundles[combination_of[chosen.values]]
    upos, xpos, feats = map(list, zip(*bundles))
    exceptions = KeyMap(chosen.keys[unusual], chosen.values[unusual])
    table = np.array(list(index), np.int32)
    return Tagset(upos, xpos, feats, decisions, table, usual_bundles, exceptions), combinations


def _renumbered_exceptions(old: Tagset, combination_of: I32) -> KeyMap:
    """Its bundles keep their numbers. Its combinations, which are part of each key, do not."""
    earlier = np.zeros(combination_of.max() + 1, np.uint32)
    earlier[combination_of[old.usual]] = np.arange(len(old.usual))
    now = combination_of[old.exceptions.values].astype(np.uint32)
    return KeyMap(old.exceptions.keys + (now - earlier[now]) * KEY_STEP, old.exceptions.values)


def class_names(decisions: list[list[str]]) -> list[tuple[str, str]]:
    """(decision, value) for each class, the same in every tag set that has the class."""
    return [
        (_attribute(g, values), value) for g, values in enumerate(decisions) for value in values
    ]


def _attribute(decision: int, values: list[str]) -> str:
    return ("\tupos", "\txpos")[decision] if decision < 2 else values[1].partition("=")[0]


def _values(bundle: Bundle) -> Iterable[tuple[str, str]]:
    upos, xpos, feats = bundle
    pairs = [(pair.partition("=")[0], pair) for pair in feats.split("|") if pair != BLANK]
    return [("\tupos", upos), ("\txpos", xpos), *pairs]


def _decisions(
    counts: Counter[Bundle], old: list[list[str]], judged: set[tuple[str, str]]
) -> list[list[str]]:
    """The values of each decision, `_` first. Common ones lie together, so fewer blocks change.

    Of the values that were `judged` before, only the `old` classes are classes.
    """
    upos: Counter[str] = Counter()
    xpos: Counter[str] = Counter()
    pairs: Counter[str] = Counter()
    for bundle, count in counts.items():
        for place, value in enumerate(_values(bundle)):
            if value not in judged:
                (upos, xpos, pairs)[min(place, 2)][value[1]] += count
    is_spelled_out = len(xpos) > MOST_XPOS and bool(pairs)
    attributes: dict[str, list[str]] = {}
    for pair in (*(value for values in old[2:] for value in values[1:]), *_top(pairs, MOST_VALUES)):
        attributes.setdefault(pair.partition("=")[0], []).append(pair)
    decisions = [
        [*old[0], *_top(upos, MOST_UPOS)],
        [*old[1], *_top(xpos, FEW_XPOS if is_spelled_out else MOST_XPOS)],
        *attributes.values(),
    ]
    return [list(dict.fromkeys([BLANK, *values])) for values in decisions]


def _top(counts: Counter[str], most: int) -> list[str]:
    return [value for value, _ in counts.most_common(most)]
