from collections.abc import Iterable, Sequence
from typing import TypeVar

from tridep.arrays import I32, U32
from tridep.sentence import Sentence

T = TypeVar("T")

def is_whole(sentence: Sentence) -> bool: ...
def column(sentences: Iterable[Sentence], name: str) -> list[str]: ...
def has_values(sentences: Iterable[Sentence], names: tuple[str, ...]) -> bool: ...
def fill(given: list[str], found: list[str]) -> list[str]: ...
def fill_feats(given: list[str], upos: list[str], found: list[str], offsets: I32) -> list[str]: ...
def write_classes(tags: list[str], classes: dict[str, int], atoms: U32) -> None: ...
def number_rows(columns: Sequence[list[str]]) -> tuple[list[tuple[str, ...]], I32]: ...
def pick(values: list[T], indices: U32) -> list[T]: ...
def carried_over(
    sentence: Sentence,
    lemmas: list[str] | None = None,
    upos: list[str] | None = None,
    xpos: list[str] | None = None,
    feats: list[str] | None = None,
    heads: list[int] | None = None,
    deprels: list[str] | None = None,
) -> Sentence: ...
def annotated(
    sentences: Iterable[Sentence],
    lemmas: list[str],
    upos: list[str],
    xpos: list[str],
    feats: list[str],
    heads: list[int],
    deprels: list[str],
) -> list[Sentence]: ...
