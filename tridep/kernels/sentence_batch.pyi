from collections.abc import Iterable, Sequence
from typing import Any

from tridep.arrays import I32, I64
from tridep.kernels.forms import Forms, Lines
from tridep.sentence import EmptyNode, MultiwordToken, Passage, Sentence
from tridep.tree import Tree

class Heading:
    comments: list[str]
    multiword_tokens: list[MultiwordToken]
    empty_nodes: list[EmptyNode]
    tree: Tree | None
    score: float | None
    rank: int | None
    source: str
    line: int
    on_one_line: bool
    text_index: int | None
    extra_columns: dict[str, dict[str, str]] | None
    doc_id: str | None
    meta: dict[str, Any] | None
    markup: Any
    passage: Passage | None
    def comment(self, key: str) -> str | None: ...

class SentenceBatch:
    headings: list[Heading]
    offsets: I32
    longest: int
    forms: Forms | list[str]
    lemmas: Forms | list[str] | None
    upos: list[str] | None
    xpos: list[str] | None
    feats: list[str] | None
    heads: list[int | None] | None
    deprels: list[str] | None
    deps: list[str] | None
    misc: list[str] | None
    starts: I64 | list[int | None] | None
    ends: I64 | list[int | None] | None
    confidences: list[float | None] | None
    def __init__(self, headings: list[Heading], offsets: I32, forms: Forms | list[str]) -> None: ...
    @staticmethod
    def of(items: Sequence[Sentence | SentenceBatch]) -> SentenceBatch: ...
    @staticmethod
    def of_words(forms: list[str]) -> SentenceBatch: ...
    @staticmethod
    def of_lines(lines: Lines, source: str, first_line: int) -> SentenceBatch: ...
    def __len__(self) -> int: ...
    @property
    def words(self) -> int: ...
    def part(self, first: int, stop: int) -> SentenceBatch: ...
    def column(self, name: str) -> list[Any]: ...
    def has_values(self, names: tuple[str, ...]) -> bool: ...
    def text(self, sentence: int) -> str: ...
    def clear_trees(self) -> None: ...
    def sentences(self) -> list[Sentence]: ...
    def replaced(self, groups: Iterable[list[Sentence]]) -> SentenceBatch: ...
