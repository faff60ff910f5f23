"""How well a treebank keeps each rule."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import compress

import numpy as np

from tridep import limits
from tridep.core.batch import offsets_of
from tridep.dependency.rules.bans import Bans
from tridep.dependency.rules.catalogue import RULES, UNIVERSAL_RELATIONS, Traits, relation_of
from tridep.kernels.columns import column
from tridep.kernels.dependency.checking import find_breaches
from tridep.sentence import BLANK, Sentence

TOLERANCE = 0.01  # the share of a rule's cases that a treebank may breach, and still keep it
LEAST_UNIVERSAL = 0.95  # the share of labels that makes a treebank one of UD
SENTENCES_AT_ONCE = 2000
OPEN_RULES = [name for name, rule in RULES.items() if not rule.has_closed_class]


class Audit:
    """`add` sentences without a cycle or a head out of range, and then `finish`.

    `breaches` counts those of each rule, and `places` has the first few, as a sentence and a word.
    """

    def __init__(self, places_kept: int = 0) -> None:
        self.breaches: Counter[str] = Counter()
        self.places: dict[str, list[tuple[Sentence, int]]] = defaultdict(list)
        self._places_kept = places_kept
        self._bans = Bans(OPEN_RULES)
        self._waiting: list[Sentence] = []
        self._words: Counter[tuple[str, str, str]] = Counter()  # by label, UPOS and FEATS

    @classmethod
    def of(cls, sentences: Iterable[Sentence]) -> "Audit":
        audit = cls()
        for sentence in sentences:
            audit.add(sentence)
        audit.finish()
        return audit

    def add(self, sentence: Sentence) -> None:
        if len(sentence) <= limits.SENTENCE_WORDS and any(sentence.heads):
            self._waiting.append(sentence)
        if len(self._waiting) == SENTENCES_AT_ONCE:
            self.finish()

    def finish(self) -> None:
        sentences, self._waiting = self._waiting, []
        if not sentences:
            return
        labels, upos, feats = (column(sentences, name) for name in ("deprels", "upos", "feats"))
        heads = [-1 if head is None else head for each in sentences for head in each.heads]
        self._words.update(compress(zip(labels, upos, feats), (head >= 0 for head in heads)))
        roles = self._bans.label_roles(labels) & self._bans.tag_roles(upos, feats)
        offsets = offsets_of(map(len, sentences))
        found = find_breaches(self._bans.conditions, roles, np.array(heads, np.int32), offsets)
        for name in OPEN_RULES:
            rows = np.flatnonzero(found & np.uint64(self._bans.of_rule(name)))
            self.breaches[name] += len(rows)
            for row in rows[: self._places_kept - len(self.places[name])].tolist():
                number = int(np.searchsorted(offsets, row, "right")) - 1
                self.places[name].append((sentences[number], row + 1 - int(offsets[number])))

    def kept(self, assumed: Collection[str] = ()) -> list[str]:
        """The rules that it keeps almost always. Of those without a case, only the `assumed`."""
        kinds: Counter[tuple[str, Traits]] = Counter()
        for (label, upos, feats), count in self._words.items():
            kinds[label, Traits.of(upos, feats)] += count

        def is_kept(name: str) -> bool:
            scope = RULES[name].scope
            cases = sum(
                count
                for (label, traits), count in kinds.items()
                if scope.has_label(label) and scope.has_tags(traits)
            )
            return self.breaches[name] <= TOLERANCE * cases if cases else name in assumed

        return list(filter(is_kept, OPEN_RULES))

    def is_universal(self) -> bool:
        """Whether its labels are those of UD."""
        is_known: Counter[bool] = Counter()
        for (label, _, _), count in self._words.items():
            is_known[relation_of(label) in UNIVERSAL_RELATIONS] += count * (label != BLANK)
        return is_known[True] > LEAST_UNIVERSAL * is_known.total()
