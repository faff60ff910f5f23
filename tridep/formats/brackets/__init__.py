"""Penn brackets: any number of lines to a tree, or of trees to a line."""

from collections.abc import Iterable, Iterator
from typing import cast

from tridep.errors import InputError
from tridep.formats.brackets.corpus import ASIDE, CorpusReader
from tridep.formats.faults import OnFault, refuse
from tridep.sentence import Passage, Sentence, locate


def read_brackets(lines: Iterable[str], source: str) -> Iterator[Sentence]:
    """One sentence for each tree. Its `.tree` keeps the outer label, traces and function tags."""
    return cast(Iterator[Sentence], read_numbered(enumerate(lines, 1), source, refuse))


def read_numbered(
    lines: Iterable[tuple[int, str | None]],
    source: str,
    on_fault: OnFault,
    may_have_failures: bool = False,
) -> Iterator[Sentence | Passage]:
    """None is a pause. If `on_fault` returns, reading goes on with the next tree.

    A parser's output `may_have_failures`: each `(())` is then a sentence without words.
    """
    return CorpusReader(source, on_fault, may_have_failures).read(lines)


def format_brackets(sentence: Sentence) -> str:
    """The sentence's tree as one line."""
    if sentence.tree is None:
        raise InputError(
            f"{locate(sentence)}: there is no phrase-structure tree to write as brackets. "
            "Choose another format, or parse with a model trained on a bracketed treebank."
        )
    return str(sentence.tree)


def format_lines(sentence: Sentence) -> str:
    """The line of its tree, after those of the trees without words that came before it."""
    asides = [line.removeprefix(ASIDE) for line in sentence.comments if line.startswith(ASIDE)]
    return "\n".join([*asides, format_brackets(sentence), ""])
