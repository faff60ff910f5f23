"""Learns which rules a treebank keeps, its closed classes, and the readings of its words."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tridep.core.batch import Batch
from tridep.core.lexicon_file import Entry
from tridep.dependency.analyzer import DependencyAnalyzer, tags_of
from tridep.dependency.rules.audit import Audit
from tridep.dependency.rules.catalogue import RULES, Traits, Words
from tridep.dependency.rules.rules import Readings, Rules
from tridep.kernels.columns import column
from tridep.sentence import BLANK, Sentence
from tridep.tagger.tagset import Tagset
from tridep.tagger.train.tagset import Bundle

MOST_NOVEL = 0.05  # a class is closed if at most this share of its uses are of a form seen once

Use = tuple[str, str, str, str]  # a form in lower case, its lemma, its UPOS and its label


def learn_rules(
    sentences: Sequence[Sentence],
    tagset: Tagset,
    entries: Sequence[Entry] = (),
    start: DependencyAnalyzer | None = None,
) -> Rules | None:
    """`entries` are those of a lexicon file. The words that `start` knows stay known."""
    if not (names := Audit.of(sentences).kept(start.rules.names if start and start.rules else ())):
        return None
    forms, lemmas, upos, labels = (
        column(sentences, name) for name in ("forms", "lemmas", "upos", "deprels")
    )
    uses = Counter(zip(map(str.lower, forms), lemmas, upos, labels))
    # A model that goes on without a closed class knows more of its members than these trees show.
    earlier = None if start is None else start.rules.members if start.rules else {}
    members = {}
    for name, rule in RULES.items():
        if rule.has_closed_class and (earlier is None or name in earlier):
            found = _members(rule.scope, uses, entries)
            if earlier or _is_closed(rule.scope, uses):
                members[name] = sorted(found.union(earlier[name] if earlier else ()))
    return Rules([*names, *members], members, _readings(sentences, tagset, start))


def _within(scope: Words, uses: Counter[Use]) -> Iterator[Use]:
    for use in uses:
        _, lemma, upos, label = use
        if lemma != BLANK and scope.has_label(label) and scope.has_tags(Traits.of(upos, BLANK)):
            yield use


def _is_closed(scope: Words, uses: Counter[Use]) -> bool:
    """By Good and Turing's estimate of the share of new forms in new text."""
    counts: Counter[str] = Counter()
    for use in _within(scope, uses):
        counts[use[0]] += uses[use]
    return bool(counts) and list(counts.values()).count(1) <= MOST_NOVEL * counts.total()


def _members(scope: Words, uses: Counter[Use], entries: Sequence[Entry]) -> set[str]:
    """The forms of the lemmas in `scope`. A parse has no lemmas yet when its rules are checked."""
    lemmas = {lemma for _, lemma, _, _ in _within(scope, uses)}
    listed = {entry.form.lower() for entry in entries if entry.lemma in lemmas}
    return listed | {form for form, lemma, _, _ in uses if lemma in lemmas}


def _readings(
    sentences: Sequence[Sentence], tagset: Tagset, start: DependencyAnalyzer | None
) -> Readings:
    """The commonest bundle of each word stands for all its bundles with the same traits."""
    keys = Batch.spell(column(sentences, "forms"), map(len, sentences))["lower"].tolist()
    uses = Counter(zip(keys, zip(*tags_of(sentences))))
    if start and start.rules:
        uses.update(dict(_uses(start.rules.readings, start.tagger.tagset)))
    numbers = {tags: i for i, tags in enumerate(zip(tagset.upos, tagset.xpos, tagset.feats))}
    traits = {tags: Traits.of(tags[0], tags[2]) for tags in numbers}
    readings: dict[tuple[int, Traits], list[int]] = {}
    for (key, tags), count in uses.most_common():
        readings.setdefault((key, traits[tags]), [key, numbers[tags], 0])[2] += count
    rows = np.array(sorted(readings.values()), np.int64)
    words, starts = np.unique(rows[:, 0].astype(np.uint32), return_index=True)
    return Readings(
        words,
        np.append(starts, len(rows)).astype(np.int32),
        rows[:, 1].astype(np.int32),
        rows[:, 2].astype(np.int32),
    )


def _uses(readings: Readings, tagset: Tagset) -> Iterator[tuple[tuple[int, Bundle], int]]:
    bundles = list(zip(tagset.upos, tagset.xpos, tagset.feats))
    for word, key in enumerate(readings.words.tolist()):
        for place in range(*readings.starts[word : word + 2]):
            yield (key, bundles[readings.bundles[place]]), int(readings.counts[place])
