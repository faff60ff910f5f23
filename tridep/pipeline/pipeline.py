"""All that a model holds, and its work on one batch of input."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from tridep import limits
from tridep.core.analyzer import Analyzer, Request
from tridep.core.batching import Unit
from tridep.core.terms import Terms
from tridep.core.threads import Steps
from tridep.dependency.given import keep_tree
from tridep.errors import require, warn
from tridep.kernels.columns import carried_over
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Passage, Sentence, locate
from tridep.tokenizer.tokenizer import Tokenizer

LONG_SENTENCE = 150  # words; a longer one is a step of its own, so that Ctrl-C is soon heard
_COLUMNS = ("lemmas", "upos", "xpos", "feats", "deprels", "misc")


@dataclass
class Pipeline:
    info: dict[str, Any]
    tokenizer: Tokenizer
    analyzer: Analyzer
    terms: Terms | None = field(init=False, default=None)  # a user's, which are not saved

    def __post_init__(self) -> None:
        require(isinstance(self.info.get("method"), str), "it names no method")
        self.info = self.info | self.analyzer.summary()  # earlier releases said less
        if probe := self.tokenizer.segmenter.probe:
            encoder = self.analyzer.encoder()
            fits = encoder is not None and len(probe.weights) <= len(encoder.mean)
            require(fits, "the tokenizer's probe does not fit the encoder")
        self.take_terms(None)

    def take_terms(self, terms: Terms | None) -> None:
        """Also lets the tokenizer and the analyzer know what the other knows of words."""
        is_word = self.analyzer.read_with(self.tokenizer.alphabet, terms)
        self.tokenizer, self.terms = self.tokenizer.knowing(is_word, terms), terms

    def tokenized(self, passages: list[Passage], request: Request) -> Steps[SentenceBatch]:
        return self.tokenizer.tokenize(passages, self.analyzer.encoder(), request.spaces)

    def run(self, request: Request, unit: Unit) -> Steps[list[SentenceBatch]]:
        if not isinstance(unit, SentenceBatch):
            unit = yield from self.tokenized(unit, request)
        results = []
        for batch in _long_ones_apart(unit):
            is_overlong = batch.longest > limits.SENTENCE_WORDS
            analyze = self._in_pieces if is_overlong else self.analyzer.analyze
            results.append((yield from analyze(batch, request)))
        return results

    def _in_pieces(self, batch: SentenceBatch, request: Request) -> Steps[SentenceBatch]:
        (sentence,) = batch.sentences()
        warn(
            f"{locate(sentence)}: the sentence has {len(sentence):,} words, past the limit of "
            f"{limits.SENTENCE_WORDS:,}, so it was parsed in pieces. Split it for a better tree."
        )
        size, pieces = limits.TEXT_SENTENCE_WORDS, []
        for start in range(0, len(sentence), size):
            piece = SentenceBatch.of([_piece(sentence, start, start + size)])
            piece = yield from self.analyzer.analyze(piece, replace(request, k_best=None))
            pieces += piece.sentences()
        whole = carried_over(sentence)
        for name in (*_COLUMNS, *["confidences"] * request.confidence):
            setattr(whole, name, [value for piece in pieces for value in getattr(piece, name)])
        self.analyzer.join(whole, pieces)
        if request.keep_heads:
            keep_tree(sentence, whole)
        return batch.replaced([[whole]])


def _long_ones_apart(batch: SentenceBatch) -> list[SentenceBatch]:
    if batch.longest <= LONG_SENTENCE and batch.longest <= limits.SENTENCE_WORDS:
        return [batch] if batch else []
    long = np.flatnonzero(np.diff(batch.offsets) > min(LONG_SENTENCE, limits.SENTENCE_WORDS))
    cuts = sorted({0, *long, *(long + 1), len(batch)})
    return [batch.part(first, stop) for first, stop in pairwise(cuts)]


def _piece(sentence: Sentence, start: int, end: int) -> Sentence:
    """A head outside the piece becomes a blank."""
    heads = [h - start if h and start < h <= end else None for h in sentence.heads[start:end]]
    columns = {name: getattr(sentence, name)[start:end] for name in (*_COLUMNS, "deps")}
    return Sentence(sentence.forms[start:end], heads=heads, **columns)
