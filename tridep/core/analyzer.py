"""What follows the tokenizer: from sentences of words to sentences with trees."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Self

from tridep.core.alphabet import Alphabet
from tridep.core.terms import Terms
from tridep.core.threads import Steps
from tridep.errors import UsageError
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Sentence
from tridep.tree import Tree, joined

BATCH_WORDS = 4000
SLOW_BATCH_WORDS = 800  # for work that takes far longer, so that Ctrl-C is soon heard


@dataclass(slots=True)
class Request:
    """The options of one parse."""

    retag: bool = False
    keep_heads: bool = False
    confidence: bool = False
    k_best: int | None = None
    spaces: bool = False
    enhanced: bool = False
    phrases: bool = False

    def __post_init__(self) -> None:
        if self.k_best is not None and not (isinstance(self.k_best, int) and self.k_best > 0):
            raise UsageError(f"--k-best takes a whole number above 0, not {self.k_best!r}.")

    def extras(self) -> list[str]:
        """The flags asked for that not every method offers."""
        flags = ["--keep-heads"] if self.keep_heads else []
        return flags + ["--confidence"] * bool(self.confidence) + ["--k-best"] * bool(self.k_best)


class Analyzer(ABC):
    """It does its own tagging, so one network may tag and parse in one pass."""

    batch_words = BATCH_WORDS
    gives_phrases = False  # and no dependencies

    @abstractmethod
    def analyze(self, sentences: SentenceBatch, request: Request) -> Steps[SentenceBatch]:
        """Their parses, or up to `k_best` in a row for each. It may fill in the batch that it gets.

        No sentence is empty or overlong.
        """

    @abstractmethod
    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        """Give `whole` one tree, made of the trees of its `pieces`."""

    @abstractmethod
    def knows(self, form: str) -> bool:
        """Whether the treebank had this word."""

    def read_with(self, alphabet: Alphabet | None, terms: Terms | None) -> Callable[[str], bool]:
        """Take these up, if it has a use for them. Returns its test of what is a word."""
        return self.knows

    def universal_tags(self) -> Collection[str] | None:
        """The UPOS that it can give to a user's terms, if it tags them."""
        return None

    def encoder(self) -> Any:
        """The vectors of the encoder that it runs, if any. They can read text for the tokenizer."""
        return None

    def offers(self, flag: str) -> bool:
        return False

    def summary(self) -> dict[str, Any]:
        """What the model's `info` says of it."""
        return {}

    def calibrate_like(self, other: Self) -> None:  # noqa: B027
        """Take the calibration of a twin that had not seen the dev sentences."""


class PhrasesOnly(Analyzer):
    """It gives tags and phrase structure, and no dependencies."""

    gives_phrases = True

    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        whole.tree = joined([piece.tree for piece in pieces if piece.tree])

    @staticmethod
    def fill(sentences: SentenceBatch, trees: list[Tree], tags: list[str], retag: bool) -> None:
        sentences.clear_trees()
        sentences.upos = sentences.xpos = tags
        sentences.lemmas, sentences.feats = None if retag else sentences.lemmas, None
        for heading, tree in zip(sentences.headings, trees):
            heading.tree = tree
