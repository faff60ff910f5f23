"""Attachment and tag scores of dependency trees."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np

from tridep.errors import InputError
from tridep.metrics.alignment import align, composed, f1
from tridep.metrics.confusions import Confusion, by_attribute, confusions
from tridep.metrics.intervals import margin
from tridep.metrics.mistakes import Marked, Mistakes, worst
from tridep.metrics.scores import GroupScores, Scores
from tridep.sentence import BLANK, Sentence, locate

# Words are numbered through the corpus from 0, so heads that are no words are negative.
_ROOT, _UNKNOWN, _UNALIGNED = -1, -2, -3
_LENGTHS = {"root": 0, "1": 1, "2": 2, "3-6": 3, "7+": 7}  # each group's shortest arc
_CONFUSED = {"label": "deprels", "upos": "upos", "xpos": "xpos", "feats": "feats"}
_UNIVERSAL_FEATURES = frozenset(
    {"Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"}
    | {"Mood", "Number", "NumType", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"}
    | {"Tense", "VerbForm", "Voice"}
)


class _Corpus:
    """Sentences as one array for each column."""

    def __init__(self, sentences: Sequence[Sentence], punct: bool) -> None:
        self.sentences = sentences
        lengths = np.array([len(sentence) for sentence in sentences], dtype=np.intp)
        self.homes = np.repeat(np.arange(len(sentences)), lengths)
        self.size = len(self.homes)
        self.starts = (lengths.cumsum() - lengths)[self.homes]
        self.heads = self._heads(lengths[self.homes])
        self.whole_labels = self.column("deprels")
        self.labels = self.column("deprels", lambda label: label.partition(":")[0])
        self.counted = np.ones(self.size, dtype=bool)
        if not punct:
            self.counted = ~self.column("forms", _is_punctuation).astype(bool)

    def column(self, name: str, convert: Callable[[str], Any] | None = None) -> np.ndarray:
        values = chain.from_iterable(map(attrgetter(name), self.sentences))
        return np.fromiter(map(cache(convert), values) if convert else values, object, self.size)

    def is_blank(self, name: str) -> bool:
        return all(getattr(s, name).count(BLANK) == len(s) for s in self.sentences)

    def length_groups(self) -> np.ndarray:
        lengths = np.where(self.heads < 0, 0, np.abs(self.heads - np.arange(self.size)))
        groups = np.searchsorted(list(_LENGTHS.values()), lengths, side="right") - 1
        return np.array(list(_LENGTHS), dtype=object)[groups]

    def marked(self, place: int, masks: list[np.ndarray]) -> Marked:
        words = self.homes == place
        return Marked(self.sentences[place], *(np.flatnonzero(m[words]).tolist() for m in masks))

    def _heads(self, lengths: np.ndarray) -> np.ndarray:
        given = self.column("heads").astype(float)  # a blank becomes NaN
        for word in np.flatnonzero((given < 0) | (given > lengths))[:1]:
            sentence = self.sentences[self.homes[word]]
            index = int(word - self.starts[word])
            raise InputError(
                f"{locate(sentence, index + 1)}: HEAD is {sentence.heads[index]}, but the sentence "
                f"has {len(sentence)} words. Run `tridep check` to list every fault."
            )
        heads = np.where(given == 0, _ROOT, self.starts + given - 1)
        return np.nan_to_num(heads, nan=_UNKNOWN).astype(np.intp)


class Comparison:
    """A system's words set against the gold ones. Its masks run over the gold words."""

    def __init__(self, gold: Sequence[Sentence], system: Sequence[Sentence], punct: bool) -> None:
        self.gold, self.system = self.sides = _Corpus(gold, punct), _Corpus(system, punct)
        self.alignment = align(gold, system)
        self.has_labels = not self.gold.is_blank("deprels")

        self.with_head = self.gold.counted & (self.gold.heads != _UNKNOWN)
        self.with_label = self.with_head
        if self.has_labels:
            self.with_label = self.with_head & (self.gold.whole_labels != BLANK)

        twins = np.full(self.system.size, _UNALIGNED)
        twins[self.alignment.system] = self.alignment.gold
        heads = self.system.heads
        self.right_head = self._agree(
            self.gold.heads, np.where(heads < 0, heads, twins[np.maximum(heads, 0)])
        )
        self.right_label = self._agree(self.gold.labels, self.system.labels)

    @cached_property
    def verdicts(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each score over words, which of them are right, and which count."""
        gold, system, aligned = self.gold, self.system, self.alignment.gold
        right_whole = self._agree(gold.whole_labels, system.whole_labels)
        lemmas = gold.column("lemmas", composed)
        right_lemma = self._agree(lemmas, system.column("lemmas", composed))
        right_lemma[aligned] |= lemmas[aligned] == BLANK
        return {
            "uas": (self.right_head, self.with_head),
            "las": (self.right_head & self.right_label, self.with_label),
            "label_accuracy": (self.right_label, self.with_label),
            "whole_las": (self.right_head & right_whole, self.with_label),
            "whole_label_accuracy": (right_whole, self.with_label),
            "upos": (self._same("upos"), gold.counted),
            "xpos": (self._same("xpos"), gold.counted),
            "feats": (self._same("feats", _universal_features), gold.counted),
            "lemmas": (right_lemma, gold.counted),
        }

    def scores(self, by: str | None = None) -> Scores:
        wrong_head = self._wrong("uas")
        return Scores(
            **{name: self._f1(*verdict) for name, verdict in self.verdicts.items()},  # type: ignore[arg-type]
            root_accuracy=self._root_accuracy(),
            complete_match=self._complete(wrong_head),
            labelled_complete_match=self._complete(wrong_head | self._wrong("las")),
            words=f1(len(self.alignment.gold), self.gold.size + self.system.size),
            tokens=self.alignment.tokens,
            sentences=self.alignment.sentences,
            breakdown=self._breakdown(by) if by in ("label", "length") else None,
            confusions=self.confusions() if by == "confusion" else None,
            _blank=self._blank_columns(),
        )

    def sentence_counts(self, name: str | None = None) -> np.ndarray:
        """(right, gold + system) for each gold sentence: by default of LAS, or else of UAS."""
        right, scored = self.verdicts[name or ("las" if self.has_labels else "uas")]
        total = self._by_sentence(scored) + np.bincount(
            self.alignment.homes[self._in_system(scored)], minlength=len(self.gold.sentences)
        )
        return np.column_stack([self._by_sentence(right & scored), total])

    def margins(self) -> dict[str, float]:
        return {name: margin(self.sentence_counts(name) / [1, 2]) for name in self.verdicts}

    def confusions(self) -> dict[str, list[Confusion]]:
        """Of labels, whatever the head, and of each column of tags that both sides fill."""
        ours, theirs = self.alignment.gold, self.alignment.system
        forms, found = self.gold.column("forms", str.lower)[ours], {}
        for name, column in _CONFUSED.items():
            if self.gold.is_blank(column) or self.system.is_blank(column):
                continue
            sides = [c.labels if name == "label" else c.column(column) for c in self.sides]
            kept = (self.with_label if name == "label" else self.gold.counted)[ours]
            choices = zip(sides[0][ours[kept]], sides[1][theirs[kept]], forms[kept])
            found[name] = confusions(by_attribute(choices) if name == "feats" else choices)
        return found

    def mistakes(self, count: int) -> list[Mistakes]:
        """The worst sentences by their arcs, or by their tags if the gold ones have no heads."""
        tag = next((name for name in ("upos", "xpos") if not self.gold.is_blank(name)), "upos")
        wrong_head, wrong_tag = self._wrong("uas"), self._wrong(tag) & (not self.gold.is_blank(tag))
        wrong_label = self._wrong("label_accuracy") & self.has_labels
        ours = [wrong_head, wrong_label, wrong_tag]
        everywhere = np.ones(self.system.size, bool)
        theirs = [self._in_system(mask, everywhere) for mask in ours]
        judged = self.with_head.any()
        wrong = self._by_sentence(wrong_head | wrong_label if judged else wrong_tag).tolist()
        totals = self._by_sentence(self.with_head if judged else self.gold.counted).tolist()
        found = []
        for place in worst(wrong, totals, count):
            twins = np.unique(self.system.homes[self.alignment.homes == place])
            marked = self.gold.marked(place, ours), [self.system.marked(i, theirs) for i in twins]
            found.append(Mistakes(place + 1, *marked, wrong[place], totals[place]))
        return found

    def _wrong(self, name: str) -> np.ndarray:
        right, scored = self.verdicts[name]
        return scored & ~right

    def _agree(self, gold: np.ndarray, system: np.ndarray) -> np.ndarray:
        same = np.zeros(len(gold), dtype=bool)
        same[self.alignment.gold] = gold[self.alignment.gold] == system[self.alignment.system]
        return same

    def _in_system(self, mask: np.ndarray, unaligned: np.ndarray | None = None) -> np.ndarray:
        """`mask` over the system's words. By default, those without a gold twin count."""
        moved = (self.system.counted if unaligned is None else unaligned).copy()
        moved[self.alignment.system] = mask[self.alignment.gold]
        return moved

    def _by_sentence(self, mask: np.ndarray) -> np.ndarray:
        return np.bincount(self.gold.homes[mask], minlength=len(self.gold.sentences))

    def _f1(self, right: np.ndarray, scored: np.ndarray) -> float:
        return f1((right & scored).sum(), scored.sum() + self._in_system(scored).sum())

    def _same(self, name: str, convert: Callable[[str], str] | None = None) -> np.ndarray:
        return self._agree(self.gold.column(name, convert), self.system.column(name, convert))

    def _share_of_sentences(self, wrong: np.ndarray, among: np.ndarray) -> float:
        """Of the sentences with a word in `among`, the percentage with none in `wrong`."""
        faults = self._by_sentence(wrong)[self._by_sentence(among) > 0]
        return _percent(int((faults == 0).sum()), len(faults))

    def _complete(self, wrong: np.ndarray) -> float:
        return self._share_of_sentences(wrong, self.gold.heads != _UNKNOWN)

    def _root_accuracy(self) -> float:
        roots = self.gold.heads == _ROOT
        chosen = self._agree(np.full(self.gold.size, _ROOT), self.system.heads)
        return self._share_of_sentences((roots != chosen) & (self.gold.heads != _UNKNOWN), roots)

    def _breakdown(self, by: str) -> dict[str, GroupScores]:
        if by == "label":
            ours, theirs = self.gold.labels, self.system.labels
            scored, right = self.with_label, self.with_label & self.right_head & self.right_label
        else:
            ours, theirs = self.gold.length_groups(), self.system.length_groups()
            scored, right = self.with_head, self.with_head & self.right_head
        gold, found = Counter(ours[scored]), Counter(ours[right])
        system = Counter(theirs[self._in_system(scored) & (self.system.heads != _UNKNOWN)])
        sound = Counter(theirs[self._in_system(right, np.zeros(len(theirs), dtype=bool))])
        groups = {}
        for name in sorted(gold | system) if by == "label" else _LENGTHS:
            precision = _percent(sound[name], system[name])
            recall = _percent(found[name], gold[name])
            mean = 2 * precision * recall / (precision + recall or 1)
            groups[name] = GroupScores(precision, recall, mean, gold[name], system[name])
        return groups

    def _blank_columns(self) -> frozenset[str]:
        blank = set(filter(self.gold.is_blank, ("deprels", "upos", "xpos", "feats", "lemmas")))
        if (self.gold.heads == _UNKNOWN).all():
            blank.add("heads")
        if (self.gold.labels == self.gold.whole_labels).all():
            blank.add("subtypes")
        return frozenset(blank)


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0


def _is_punctuation(form: str) -> bool:
    return all(unicodedata.category(character)[0] == "P" for character in form)


def _universal_features(feats: str) -> str:
    kept = (f for f in feats.split("|") if f.partition("=")[0] in _UNIVERSAL_FEATURES)
    return "|".join(sorted(kept))
