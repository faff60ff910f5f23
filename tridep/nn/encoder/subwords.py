"""Word vectors from an encoder's subword embeddings, which the model holds."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tridep.arrays import F32, I8, I32, U32
from tridep.core.batch import Batch
from tridep.errors import ModelError, require
from tridep.kernels.forms import fold_word
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.neural.subwords import ALGORITHMS, cut_chunks, pool_pieces
from tridep.nn.pretrained import Pretrained, require_rows

MOST_CHARACTERS = 200  # of a word


def readable(form: str) -> str:
    return fold_word(form)[:MOST_CHARACTERS].encode(errors="replace").decode()


class Splitter:
    """A tokenizer's normaliser and pre-tokenizer, from its JSON without the vocabulary."""

    def __init__(self, description: str, algorithm: str) -> None:
        from tokenizers import Tokenizer

        try:
            tokenizer = Tokenizer.from_str(description)
        except Exception:  # it has no class of its own
            raise ModelError("the subwords' tokenizer is malformed") from None
        self._normalizer, self._pre_tokenizer = tokenizer.normalizer, tokenizer.pre_tokenizer
        self._mark = " " * (algorithm == "WordPiece")  # the others mark a word's start themselves

    def normalise(self, form: str) -> str:
        text = readable(form)
        return self._normalizer.normalize_str(text) if self._normalizer else text

    def chunks(self, form: str) -> list[str]:
        """The parts of a word, which no piece crosses."""
        text = self.normalise(form)
        found = self._pre_tokenizer.pre_tokenize_str(text) if self._pre_tokenizer else [(text, 0)]
        return [self._mark + chunk for chunk, _ in found] or [""]


@dataclass
class Subwords(Pretrained):
    """A word is the mean of its pieces' rows in `as_part`, plus its last one's in `as_last`.

    `keys` has the hash of each piece, and `unknown` is the row for what has none. Models up to
    format 3 have no `splitter`: their chunk is a space and the word, in `lower` case or not.
    """

    keys: U32
    costs: F32
    as_part: I8
    as_last: I8
    scale: float
    lower: bool = False
    splitter: str = ""
    algorithm: str = "Unigram"
    unknown: int = -1
    _index: KeyIndex = field(init=False)
    _splitter: Any = field(init=False, compare=False)

    def __post_init__(self) -> None:
        require_rows(self.keys, self.as_part, self.scale)
        fits = self.as_last.shape == self.as_part.shape and self.costs.shape == self.keys.shape
        fits = fits and self.algorithm in ALGORITHMS and -1 <= self.unknown < len(self.keys)
        require(fits and np.abs(self.costs).max() < 100, "the subwords are malformed")
        self._index = KeyIndex(self.keys)
        self._splitter = self.splitter and Splitter(self.splitter, self.algorithm)

    @property
    def width(self) -> int:
        return self.as_part.shape[1]

    def vectors(self, forms: list[str], batch: Batch) -> F32:
        return self.pool(forms, self.width)

    def pool(self, forms: list[str], width: int) -> F32:
        """At twice the table's `width`, the two parts stand side by side."""
        distinct: dict[str, int] = {}
        rows = [distinct.setdefault(form, len(distinct)) for form in forms]
        out = np.zeros((len(distinct), width), np.float32)
        pool_pieces(*self.cut(list(distinct)), self.as_part, self.as_last, self.scale, out)
        return out.take(rows, axis=0)

    def cut(self, forms: list[str]) -> tuple[I32, I32]:
        """The rows of the words' pieces, and the offset of each word among them."""
        if self._splitter:
            words = list(map(self._splitter.chunks, forms))
        else:
            words = [[" " + fold_word(f.lower() if self.lower else f)[:47]] for f in forms]
        return cut_chunks(words, self._index, self.costs, self.algorithm, self.unknown)
