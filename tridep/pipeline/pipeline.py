"""All that a model holds, and its work on one batch of input."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from tridep import limits
from tridep.core.analyzer import Analyzer, Request
from tridep.core.terms import Terms
from tridep.core.threads import Steps
from tridep.dependency.given import keep_tree
from tridep.errors import require, warn
from tridep.kernels.columns import carried_over
from tridep.sentence import Passage, Sentence, locate
from tridep.tokenizer.tokenizer import Tokenizer, tokenized

_COLUMNS = ("lemmas", "upos", "xpos", "feats", "deprels", "misc")


@dataclass
class Pipeline:
    info: dict[str, Any]
    tokenizer: Tokenizer
    analyzer: Analyzer
    terms: Terms | None = field(init=False, default=None)  # a user's, which are not saved

    def __post_init__(self) -> None:
        require(isinstance(self.info.get("method"), str), "it names no method")
        if probe := self.tokenizer.segmenter.probe:
            encoder = self.analyzer.encoder()
            fits = encoder is not None and len(probe.weights) <= len(encoder.mean)
            require(fits, "the tokenizer's probe does not fit the encoder")
        self.take_terms(None)

    def take_terms(self, terms: Terms | None) -> None:
        """Also lets the tokenizer and the analyzer know what the other knows of words."""
        is_word = self.analyzer.read_with(self.tokenizer.alphabet, terms)
        self.tokenizer, self.terms = self.tokenizer.knowing(is_word, terms), terms

    def tokenized(self, items: Sequence[Sentence | Passage]) -> Steps[list[Sentence]]:
        return tokenized(self.tokenizer, items, self.analyzer.encoder())

    def run(self, items: Sequence[Sentence | Passage], request: Request) -> Steps[list[Sentence]]:
        sentences = yield from self.tokenized(items)
        results = []
        for overlong, run in groupby(sentences, lambda s: len(s.forms) > limits.SENTENCE_WORDS):
            if overlong:
                for sentence in run:
                    results.append((yield from self._in_pieces(sentence, request)))
            else:
                results += yield from self.analyzer.analyze(list(run), request)
        return results

    def _in_pieces(self, sentence: Sentence, request: Request) -> Steps[Sentence]:
        warn(
            f"{locate(sentence)}: the sentence has {len(sentence):,} words, past the limit of "
            f"{limits.SENTENCE_WORDS:,}, so it was parsed in pieces. Split it for a better tree."
        )
        size, pieces = limits.TEXT_SENTENCE_WORDS, []
        for start in range(0, len(sentence), size):
            piece = _piece(sentence, start, start + size)
            pieces += yield from self.analyzer.analyze([piece], replace(request, k_best=None))
        whole = carried_over(sentence)
        for name in (*_COLUMNS, *["confidences"] * request.confidence):
            setattr(whole, name, [value for piece in pieces for value in getattr(piece, name)])
        self.analyzer.join(whole, pieces)
        if request.keep_heads:
            keep_tree(sentence, whole)
        return whole


def _piece(sentence: Sentence, start: int, end: int) -> Sentence:
    """A head outside the piece becomes a blank."""
    heads = [h - start if h and start < h <= end else None for h in sentence.heads[start:end]]
    columns = {name: getattr(sentence, name)[start:end] for name in (*_COLUMNS, "deps")}
    return Sentence(sentence.forms[start:end], heads=heads, **columns)
