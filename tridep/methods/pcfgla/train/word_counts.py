"""Counting the words of a treebank, and the spelling of its rare ones, by tag and subtag."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array

from tridep.arrays import F32, I32
from tridep.methods.pcfgla import spelling
from tridep.methods.pcfgla.lexicon import PhraseLexicon, WordTable

RARE = 10  # a word seen at most this often stands in for unknown words


class Tally:
    """Sums rows into the entries of a table. Each of `uses` is (key, tag, row, weight)."""

    def __init__(self, uses: Iterable[tuple[str, int, int, float]], rows: int) -> None:
        keys, tags, columns, weights = zip(*uses)
        self.keys = sorted(set(keys))
        numbers = {key: number for number, key in enumerate(self.keys)}
        stride = max(tags) + 1
        codes = np.array([numbers[key] for key in keys]) * stride + tags
        codes, self.entries = np.unique(codes, return_inverse=True)
        self.tags = (codes % stride).astype(np.int32)
        self.starts = np.searchsorted(codes // stride, range(len(self.keys) + 1)).astype(np.int32)
        self.matrix = csr_array(
            (np.array(weights, np.float32), (self.entries, columns)), shape=(len(codes), rows)
        )

    def table(self, totals: F32, subtags: list[F32]) -> WordTable:
        sums = [rounded(self.matrix @ counts) for counts in subtags]
        return WordTable(self.keys, self.starts, self.tags, self.matrix @ totals, sums)


class WordCounts:
    """The tallies of one treebank: from tokens to words, and from words to all the rest."""

    def __init__(self, words: list[str], tags: I32, weights: F32) -> None:
        tokens = len(words)
        self.words = Tally(zip(words, tags.tolist(), range(tokens), [1.0] * tokens), tokens)
        self.totals = self.words.matrix @ weights
        frequencies = np.add.reduceat(self.totals, self.words.starts[:-1]).tolist()
        self.frequency = dict(zip(self.words.keys, frequencies))
        forms = np.repeat(np.array(self.words.keys, object), np.diff(self.words.starts))
        self.pairs = list(zip(forms, self.words.tags.tolist(), range(len(forms))))
        self.all_words = Tally((("", tag, row, 1.0) for _, tag, row in self.pairs), len(forms))
        self.rare_words = Tally(
            (("", tag, row, self.rarity(word)) for word, tag, row in self.pairs), len(forms)
        )
        self._clues: dict[str, Tally] = {}

    def rarity(self, word: str) -> float:
        """What a token counts for among unknown words. Never 0, so that every tag has some."""
        frequency = self.frequency[word]
        return (1 if frequency <= RARE else 0.05) / max(1, frequency)

    def clues(self, unknown_model: str) -> Tally:
        if unknown_model not in self._clues:
            uses = (
                (key, tag, row, self.rarity(word))
                for word, tag, row in self.pairs
                for _, keys in spelling.MODELS[unknown_model](word)
                for key in keys
            )
            self._clues[unknown_model] = Tally(uses, len(self.pairs))
        return self._clues[unknown_model]

    def lexicon(self, subtags: list[F32], unknown_model: str) -> PhraseLexicon:
        """`subtags` has, for each refinement, the expected counts of each pair of word and tag."""
        words = self.words
        return PhraseLexicon(
            WordTable(
                words.keys, words.starts, words.tags, self.totals, list(map(rounded, subtags))
            ),
            self.all_words.table(self.totals, subtags),
            self.rare_words.table(self.totals, subtags),
            self.clues(unknown_model).table(self.totals, subtags),
            unknown_model,
        )


def rounded(values: F32) -> F32:
    """To 8 significant bits, which loses no accuracy and halves the model file."""
    return ((values.view(np.uint32) + 0x8000) & 0xFFFF0000).view(np.float32)
