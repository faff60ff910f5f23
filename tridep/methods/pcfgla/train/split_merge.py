"""Split-merge-smooth EM (Petrov, Barrett, Thibaux and Klein 2006).

The state is expected counts. Splitting and merging regroup them, and the M step normalises them,
so the rules of every subsymbol sum to 1 at each stage.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tridep.arrays import F32, F64, I32
from tridep.kernels.phrase.inside_outside import InsideOutside
from tridep.methods.pcfgla.grammar import NOTHING, PARENT, ROOT, RULE, WORD, Forest, Weights, padded
from tridep.methods.pcfgla.lexicon import SUBTAG_PRIOR, TINY, normalised, shrink
from tridep.methods.pcfgla.spelling import word_class
from tridep.methods.pcfgla.train.binarization import Treebank
from tridep.methods.pcfgla.train.word_counts import Tally, WordCounts

HALF = np.float32(0.5)
NOISE = 0.3
FLOOR = np.float32(1e-10)  # added to each count, so that no derivation is ever impossible

Map = Callable[..., Iterable[Any]]


class Smoothing(NamedTuple):
    """All zeros give plain EM."""

    rules: float = 0.0  # the share that a subsymbol takes from the mean of its symbol's
    words: float = 0.0  # the same for emissions
    word_prior: float = 0.0  # how many tokens the subtags of rare words are worth


@dataclass
class Counts:
    """Expected counts: of rules, laid out like `Weights`, and of the subtags of each token."""

    sizes: I32
    rules: F32
    tokens: F32
    log_likelihood: float = -np.inf


class SplitMerge:
    """The steps of training on one treebank. `map_` may spread its shards over threads."""

    def __init__(self, treebank: Treebank, words: WordCounts, map_: Map = map) -> None:
        self.treebank, self.grammar, self.words, self.map = treebank, treebank.grammar, words, map_
        self.first_rules = np.searchsorted(
            self.grammar.rules[:, PARENT], range(self.grammar.first_tag + 1)
        )
        rules = len(self.grammar.rules)
        self.rule_totals = np.zeros(rules)
        for shard, weight in zip(treebank.shards, treebank.weights):
            used = shard.edges[:, RULE]
            self.rule_totals += weight * np.bincount(used[used != WORD], minlength=rules)
        # Words share a prior with those of their tag, class and last character.
        self.rarity = np.array([words.rarity(word) for word, _, _ in words.pairs], np.float32)
        self.alike = Tally(
            ((f"{word_class(word)} {word[-1:]}", tag, row, 1.0) for word, tag, row in words.pairs),
            len(words.pairs),
        )

    def unsplit(self) -> Counts:
        sizes = np.ones(len(self.grammar.labels), np.int32)
        first = np.eye(1, padded(sizes)[0], dtype=np.float32)
        rules = (self.rule_totals[:, None] * first).astype(np.float32).ravel()
        return Counts(sizes, rules, self.treebank.word_weights()[:, None] * first)

    def split(self, counts: Counts, random: np.random.Generator) -> Counts:
        """Each subsymbol in two, with noise to tell the halves apart."""
        halves = [np.eye(size, dtype=np.float32).repeat(2, axis=1) * HALF for size in counts.sizes]
        halves[ROOT] = np.ones((1, 1), np.float32)
        counts = self._regroup(counts, halves)
        for array in (counts.rules, counts.tokens):
            array *= 1 + NOISE * (2 * random.random(array.shape, np.float32) - 1)
        return counts

    def merge(self, counts: Counts, share: float, smoothing: Smoothing) -> Counts:
        """Undo the `share` of the last splits whose loss costs the least likelihood."""
        losses = self._merge_losses(counts, smoothing)
        is_pair = np.arange(losses.shape[1]) < counts.sizes[:, None] // 2
        order = np.argsort(np.where(is_pair, losses, np.inf), axis=None, kind="stable")
        merged = np.zeros(losses.shape, bool)
        merged.flat[order[: int(share * is_pair.sum())]] = True
        groups = []
        for size, pairs in zip(counts.sizes, merged):
            starts_group = np.ones(size, bool)
            starts_group[1::2] = ~pairs[: size // 2]
            groups.append(np.eye(starts_group.sum(), dtype=np.float32)[starts_group.cumsum() - 1])
        return self._regroup(counts, groups)

    def iterate(self, counts: Counts, smoothing: Smoothing) -> Counts:
        """One step of EM. The likelihood is that of the grammar that `counts` give, up to the
        constant P(words | tags)."""
        return self.expect(self.weights(counts, smoothing), self.emissions(counts, smoothing))

    def expect(self, weights: Weights, emissions: F32) -> Counts:
        """The E step."""

        def count(shard: Forest, weight: float) -> tuple[F32, F32, float]:
            rules = np.zeros_like(weights.values)
            scores = InsideOutside(shard, weights, emissions, rules)
            leaves = np.flatnonzero(shard.edges[:, RULE] == WORD)
            tokens = scores.inside.take(leaves, axis=0) * scores.outside.take(leaves, axis=0)
            return weight * rules, weight * tokens, weight * scores.log_likelihood

        rules, tokens, log_likelihood = np.zeros_like(weights.values), [], 0.0
        results = self.map(count, self.treebank.shards, self.treebank.weights)
        for shard_rules, shard_tokens, shard_likelihood in results:
            rules += shard_rules
            tokens.append(shard_tokens)
            log_likelihood += shard_likelihood
        return Counts(weights.sizes, rules, np.concatenate(tokens), log_likelihood)

    def weights(self, counts: Counts, smoothing: Smoothing) -> Weights:
        """The M step for rules."""
        offsets = self.grammar.offsets(counts.sizes)
        values = np.zeros_like(counts.rules)
        for (first, last), size, width in zip(
            pairwise(self.first_rules), counts.sizes.tolist(), padded(counts.sizes)
        ):
            part = slice(offsets[first], offsets[last])
            table = counts.rules[part].reshape(-1, width)[:, :size] + FLOOR
            totals = np.einsum("ij->j", table, dtype=np.float64).astype(np.float32)
            table /= totals
            mean = np.einsum("ij->i", table)[:, None] / size
            values[part].reshape(-1, width)[:, :size] = table + smoothing.rules * (mean - table)
        return Weights(counts.sizes, offsets, values)

    def emissions(self, counts: Counts, smoothing: Smoothing) -> F32:
        """The M step for words: P(word | subtag) / P(word | tag) for each token.

        With a prior, a token's own counts are left out. It then meets the lexicon as a token of
        new text does, and a rare word cannot pick a subtag just because it had it before.
        """
        words, pairs = self.words, self.word_counts(counts)
        overall = normalised(words.all_words.matrix @ pairs)
        seen = pairs.take(words.words.entries, axis=0)
        if smoothing.word_prior:
            rare = pairs * self.rarity[:, None]
            others = (self.alike.matrix @ rare).take(self.alike.entries, axis=0) - rare
            prior = normalised(words.rare_words.matrix @ pairs).take(words.words.tags, axis=0)
            prior = shrink(np.maximum(others, 0), prior, SUBTAG_PRIOR.clue)
            prior = prior.take(words.words.entries, axis=0)
            ratios = shrink(seen - counts.tokens, prior, smoothing.word_prior)
        else:
            ratios = normalised(seen)
        ratios *= ((1 - smoothing.words) / (overall + TINY)).take(self.treebank.tags, axis=0)
        ratios += smoothing.words
        return ratios

    def word_counts(self, counts: Counts) -> F32:
        """The counts of subtags for each pair of a word and a tag."""
        return self.words.words.matrix @ counts.tokens

    def _merge_losses(self, counts: Counts, smoothing: Smoothing) -> F64:
        """For each symbol and pair of halves, the log likelihood lost by merging them, as if at
        one node at a time."""
        weights, emissions = self.weights(counts, smoothing), self.emissions(counts, smoothing)
        shards = list(zip(self.treebank.shards, self.treebank.weights))
        frequency = np.zeros((len(counts.sizes), emissions.shape[1]))
        for shard, weight in shards:
            scores = InsideOutside(shard, weights, emissions)
            np.add.at(
                frequency, shard.symbols, weight * (scores.inside * scores.outside).astype(float)
            )
        share = frequency[:, ::2] / (frequency[:, ::2] + frequency[:, 1::2] + TINY)
        losses = np.zeros_like(share)
        for shard, weight in shards:
            scores = InsideOutside(shard, weights, emissions)
            inside, outside, first = scores.inside, scores.outside, share[shard.symbols]
            together = first * inside[:, ::2] + (1 - first) * inside[:, 1::2]
            change = (together - inside[:, ::2]) * outside[:, ::2]
            change += (together - inside[:, 1::2]) * outside[:, 1::2]
            np.add.at(
                losses, shard.symbols, -weight * np.log(np.maximum(1 + change, TINY)).astype(float)
            )
        return losses

    def _regroup(self, counts: Counts, shares: list[F32]) -> Counts:
        """`shares[symbol][old, new]` is the part of an old subsymbol that goes to a new one."""
        grammar = self.grammar
        sizes = np.array([share.shape[1] for share in shares], np.int32)
        old, new = grammar.offsets(counts.sizes), grammar.offsets(sizes)
        rules = np.zeros(new[-1], np.float32)
        for r, (parent, left, right) in enumerate(grammar.rules.tolist()):
            a, b, c = shares[parent], shares[left], shares[ROOT if right == NOTHING else right]
            block = counts.rules[old[r] : old[r + 1]].reshape(len(b), len(c), -1)[..., : len(a)]
            block = np.einsum("bca,aA->bcA", block, a)
            block = np.einsum("bcA,bB->BcA", block, b)
            block = np.einsum("BcA,cC->BCA", block, c)
            rules[new[r] : new[r + 1]].reshape(*block.shape[:2], -1)[..., : sizes[parent]] = block
        tokens = np.zeros((len(counts.tokens), padded(sizes).max()), np.float32)
        for tag, share in enumerate(shares[grammar.first_tag :]):
            rows = self.treebank.tags == tag
            regrouped = np.einsum("ta,aA->tA", counts.tokens[rows, : len(share)], share)
            tokens[rows, : share.shape[1]] = regrouped
        return Counts(sizes, rules, tokens)
