"""Learns what the lemmas of new words are made from: prefixes, edits of endings, known forms."""

from collections import Counter, defaultdict
from os.path import commonprefix

import numpy as np

from tridep.arrays import U32
from tridep.kernels.text.candidates import PART_LENGTH
from tridep.tagger.lemmatizer import Paradigms
from tridep.tagger.train.readings import Readings, Rule, longest_shared

RARE = 2  # uses, at most
LEAST_RARE, LEAST_LISTED = 2, 25  # lemmas that show an edit to be productive
LEAST_STEMS = 4  # that have a prefix
LEAST_STEM = 3  # letters
LEAST_SWAPS = 10  # of one letter for another
MOST_KEPT = 40  # prefixes that a lemma keeps as they are

Pair = tuple[str, str]


def learn_paradigms(
    readings: Readings, classes: U32, rules: dict[Rule, int]
) -> tuple[U32, Paradigms]:
    """The edits that several lemmas share, whose rules join `rules`, and the known forms.

    Of a lexicon's many forms, only those are kept that no productive edit explains.
    """
    letters, tags = _letters(readings.lowered), readings.batch["upos"][readings.rows].tolist()
    table = str.maketrans(letters)
    words = [(form.translate(table), lemma) for form, lemma in readings.lowered]
    changed = _changed_prefixes(words)
    edits = [(upos, _endings(*word, changed)) for upos, word in zip(tags, words)]
    general = _general_edits(readings, edits)
    known = sorted({
        (*word, upos_class)
        for reading, word, edit, upos_class in zip(readings.each, words, edits, classes.tolist())
        if word[0][:1].isalpha() and (reading.uses or any(edit[1]) and not general.get(edit))
    })  # fmt: skip
    rows = [
        (upos, rules.setdefault(("lower", "", "", *ending), len(rules)), is_productive)
        for (upos, ending), is_productive in general.items()
    ]
    kept = _kept_prefixes({(lemma, upos_class) for _, lemma, upos_class in known})
    paradigms = Paradigms(
        [form for form, _, _ in known],
        [lemma for _, lemma, _ in known],
        np.array([upos_class for _, _, upos_class in known], np.int32),
        [*map(list, changed), *([prefix, prefix] for prefix in kept)],
        letters,
    )
    return np.array(rows, np.uint32).reshape(-1, 3), paradigms


def _letters(words: list[Pair]) -> dict[str, str]:
    """The letters for which lemmas mostly have one other, in the midst of a stem."""
    uses = Counter(letter for form, _ in words for letter in set(form[1:-1]))
    swaps: Counter[Pair] = Counter()
    for form, lemma in words:
        if form.isalpha() and not form.startswith(lemma):
            at = len(commonprefix([form, lemma]))
            if at + 1 < len(form) and form[at + 1] == lemma[at + 1 : at + 2]:
                swaps[form[at], lemma[at]] += 1
    kept = Counter(letter for _, lemma in words for letter in set(lemma))
    return {
        old: new
        for (old, new), count in reversed(swaps.most_common())
        if count >= max(LEAST_SWAPS, uses[old] / 4, 2 * kept[old])
    }


def _changed_prefixes(words: list[Pair]) -> list[Pair]:
    """Such as `ge` in `gesagt`, which the lemma lacks. The commonest come first."""
    stems: defaultdict[Pair, set[str]] = defaultdict(set)
    for form, lemma in words:
        if form.isalpha() and 2 * len(commonprefix([form, lemma])) <= min(len(form), len(lemma)):
            old, new, size = longest_shared(form, lemma)
            if size >= LEAST_STEM and 0 < max(old, new) <= PART_LENGTH:
                stems[form[:old], lemma[:new]].add(lemma[new : new + LEAST_STEM])
    common = [prefix for prefix in stems if len(stems[prefix]) >= LEAST_STEMS]
    return sorted(common, key=lambda prefix: -len(stems[prefix]))


def _kept_prefixes(lemmas: set[tuple[str, int]]) -> list[str]:
    """Such as `out` in `outgrow`: those that most often make one lemma of another."""
    counts = Counter(
        lemma[:size]
        for lemma, upos in sorted(lemmas)
        for size in range(2, min(PART_LENGTH, len(lemma) - LEAST_STEM - 1) + 1)
        if (lemma[size:], upos) in lemmas and lemma[:size].isalpha()
    )
    return [prefix for prefix, count in counts.most_common(MOST_KEPT) if count >= LEAST_STEMS]


def _endings(form: str, lemma: str, prefixes: list[Pair]) -> Pair:
    """What is left of each after all that they share, with or without one of the `prefixes`."""
    if lemma == form[: len(lemma)]:
        return form[len(lemma) :], ""
    fitting = [
        (old, new) for old, new in prefixes if form.startswith(old) and lemma.startswith(new)
    ]
    rests = [(form[len(old) :], lemma[len(new) :]) for old, new in [("", ""), *fitting]]
    endings = [(a[size:], b[size:]) for a, b in rests for size in [len(commonprefix([a, b]))]]
    return min(endings, key=lambda ending: len(ending[1]))


def _general_edits(
    readings: Readings, edits: list[tuple[int, Pair]]
) -> dict[tuple[int, Pair], bool]:
    """Those that several lemmas share, and whether each is productive.

    One is if rare words have it (Baayen's measure), as irregular ones are frequent.
    """
    uses: Counter[str] = Counter()
    owners: defaultdict[tuple[int, Pair], set[str]] = defaultdict(set)
    for reading, (_, lemma), edit in zip(readings.each, readings.lowered, edits):
        uses[lemma] += reading.uses
        if 0 < max(map(len, edit[1])) <= PART_LENGTH:
            owners[edit].add(lemma)
    general = {}
    for edit, lemmas in sorted(owners.items(), key=lambda item: -len(item[1])):
        # `rethink` adds nothing to `think`.
        roots = [w for w in lemmas if not any(w[i:] in lemmas for i in range(1, len(w) - 1))]
        if len(roots) > 1:
            rare = sum(0 < uses[root] <= RARE for root in roots)
            general[edit] = rare >= LEAST_RARE or len(roots) >= LEAST_LISTED
    return general
