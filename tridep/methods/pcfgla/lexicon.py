"""Emission scores for known and unknown words.

P(word | subtag) is P(tag | word) P(subtag | tag, word) / P(subtag), times P(word), which is the
same in every tree and so left out. Both factors start from rare words, are sharpened by the word's
spelling, mixed with what the graph found, and last moved towards the word's own counts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32, I64
from tridep.core.batch import ranges
from tridep.errors import require
from tridep.methods.pcfgla import spelling
from tridep.tree import as_in_text

ABSENT = -1
TINY = np.float32(1e-12)


class Strengths(NamedTuple):
    """How many observations a prior is worth, against the counts of a clue and of a word."""

    clue: float
    word: float


TAG_PRIOR = Strengths(3, 0.3)
SUBTAG_PRIOR = Strengths(5, 1)
SUBTAG_SMOOTHING = 0.1


@dataclass
class WordTable:
    """Counts of keys with tags. Key k has the entries from `starts[k]` to `starts[k + 1]`.

    Each entry has a tag, a total, and that total divided among subtags by each refinement.
    """

    keys: list[str]
    starts: I32
    tags: I32
    totals: F32
    subtags: list[F32]

    def __post_init__(self) -> None:
        entries = self.tags.size
        require(entries and self.tags.shape == self.totals.shape == (entries,), "a bad lexicon")
        require(self.starts.shape == (len(self.keys) + 1,), "a bad lexicon")
        require(self.starts[0] == 0 and self.starts[-1] == entries, "a bad lexicon")
        require((self.starts[1:] > self.starts[:-1]).all(), "a lexicon is out of order")
        require(all(s.ndim == 2 and len(s) == entries for s in self.subtags), "a bad lexicon")
        require(
            all(a.min() >= 0 and a.max() < 1e12 for a in [self.totals, *self.subtags]),
            "a count is out of range",
        )
        self.index = {key: number for number, key in enumerate(self.keys)}

    def find(self, keys: list[str | None], tags: int) -> I32:
        """The entry of each key with each tag, or ABSENT."""
        numbers = np.array([self.index.get(key, ABSENT) for key in keys], np.int32)  # type: ignore[arg-type]
        lengths = np.where(numbers == ABSENT, 0, self.starts[numbers + 1] - self.starts[numbers])
        entries = ranges(self.starts[numbers], lengths)
        found = np.full((len(keys), tags), ABSENT, np.int32)
        found[np.repeat(np.arange(len(keys)), lengths), self.tags[entries]] = entries
        return found


@dataclass
class PhraseLexicon:
    """`words` counts the treebank's words, and `clues` the spelling of its rare ones.

    `all_words` and `rare_words` have one key, and an entry for each tag. `graph` holds the
    distributions that graph propagation gave to words of raw text.
    """

    words: WordTable
    all_words: WordTable
    rare_words: WordTable
    clues: WordTable
    unknown_model: str
    graph: WordTable | None = None
    graph_weight: float = 0.0

    def __post_init__(self) -> None:
        for word, number in list(self.words.index.items()):
            self.words.index.setdefault(as_in_text(word), number)
        self.tag_count = len(self.all_words.tags)
        self.widths = [subtags.shape[1] for subtags in self.words.subtags]
        require(self.unknown_model in spelling.MODELS, "its model of unknown words is unknown")
        require(0 <= self.graph_weight <= 1, "the weight of the graph is out of range")
        for table in (self.all_words, self.rare_words):
            require(np.array_equal(table.tags, range(self.tag_count)), "a tag is missing")
            require(table.totals.min() > 0, "a tag has no count")
        for table in filter(
            None, [self.words, self.all_words, self.rare_words, self.clues, self.graph]
        ):
            require([s.shape[1] for s in table.subtags] == self.widths, "a bad lexicon")
            require(table.tags.min() >= 0 and table.tags.max() < self.tag_count, "a bad tag")


class Lookup:
    """The lexicon's entries for some words. An initial word may owe its capital to its place."""

    def __init__(self, lexicon: PhraseLexicon, words: list[str], initial: list[bool]) -> None:
        self.lexicon = lexicon
        tags = lexicon.tag_count
        lowered = [w.lower() if first and w.istitle() else None for w, first in zip(words, initial)]
        self.own = lexicon.words.find([*words], tags)
        self.lowered = lexicon.words.find(lowered, tags)
        self.graph = lexicon.graph.find([*words], tags) if lexicon.graph else None
        clues = list(map(spelling.MODELS[lexicon.unknown_model], words))
        self.clues = []
        for slot in range(max(map(len, clues))):
            weights, chains = zip(*(c[slot] if slot < len(c) else (0.0, []) for c in clues))
            found = [
                lexicon.clues.find([keys[i] if i < len(keys) else None for keys in chains], tags)
                for i in range(max(map(len, chains)))
            ]
            self.clues.append((np.array(weights, np.float32)[:, None], found))

    def tag_probabilities(self) -> F32:
        """P(tag | word), with a row for each word."""

        def counts(table: WordTable, entries: I32) -> F32:
            return table.totals[entries] * (entries != ABSENT)

        prior = normalised(self.lexicon.rare_words.totals[None])
        return self._estimate(slice(None), counts, prior, TAG_PRIOR)

    def subtag_probabilities(self, words: I64, tags: I64, refinement: int) -> F32:
        """P(subtag | tag, word), with a row for each pair of a word's number and a tag."""

        def counts(table: WordTable, entries: I32) -> F32:
            entries = entries[np.arange(len(tags)), tags]
            return table.subtags[refinement].take(entries, axis=0) * (entries != ABSENT)[:, None]

        prior = normalised(self.lexicon.rare_words.subtags[refinement])[tags]
        return self._estimate(words, counts, prior, SUBTAG_PRIOR)

    def subtag_emissions(self, words: I64, tags: I64, refinement: int) -> F32:
        """P(word | subtag) / P(word | tag), smoothed towards 1."""
        overall = normalised(self.lexicon.all_words.subtags[refinement])[tags]
        ratios = self.subtag_probabilities(words, tags, refinement) / (overall + TINY)
        ratios += SUBTAG_SMOOTHING * (1 - ratios)
        return ratios

    def _estimate(
        self,
        words: I64 | slice,
        counts: Callable[[WordTable, I32], F32],
        prior: F32,
        worth: Strengths,
    ) -> F32:
        lexicon = self.lexicon
        log_ratio = np.zeros((), np.float32)
        for weights, chain in self.clues:
            given = prior
            for entries in chain:
                given = shrink(counts(lexicon.clues, entries[words]), given, worth.clue)
            log_ratio = log_ratio + weights[words] * np.log((given + TINY) / (prior + TINY))
        guess = normalised(prior * np.exp(log_ratio))
        if lexicon.graph and self.graph is not None:
            found = lexicon.graph_weight * normalised(counts(lexicon.graph, self.graph[words]))
            guess = found + (1 - row_sums(found)) * guess
        own = counts(lexicon.words, self.own[words]) + counts(lexicon.words, self.lowered[words])
        return shrink(own, np.maximum(guess, 0), worth.word)


def row_sums(rows: F32) -> F32:
    return np.einsum("ij->i", rows)[:, None]  # much faster than `sum` on short rows


def normalised(counts: F32) -> F32:
    return counts / (row_sums(counts) + TINY)


def shrink(counts: F32, prior: F32, strength: float) -> F32:
    """Each row's distribution, under a Dirichlet prior that is worth `strength` observations."""
    shrunk = prior * np.float32(strength) + counts
    shrunk /= row_sums(counts) + strength + TINY
    return shrunk
