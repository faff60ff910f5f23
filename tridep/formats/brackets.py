"""Penn brackets: any number of lines to a tree, or of trees to a line."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import cast

from tridep import limits
from tridep.errors import InputError, warn
from tridep.formats.conll import OnFault, refuse
from tridep.sentence import PAUSE, Passage, Sentence, locate
from tridep.tree import OUTER_LABELS, Tree, unescape

# A tag with its word is one match, which halves the steps. Only ASCII spaces part tokens.
_TOKEN = re.compile(r"\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)|([()]|[^\s()]++)", re.ASCII)
_MARKUP = re.compile(r"\s*<[^<>]*>")  # the Chinese Treebank wraps its trees in SGML
_NEVER_CLOSED = "a bracket of the tree that starts here is never closed. Add the missing `)`."


def read_brackets(lines: Iterable[str], source: str) -> Iterator[Sentence]:
    """One sentence for each tree. Its `.tree` keeps the outer label, traces and function tags."""
    return cast(Iterator[Sentence], read_numbered(enumerate(lines, 1), source, refuse))


def read_numbered(
    lines: Iterable[tuple[int, str | None]], source: str, on_fault: OnFault
) -> Iterator[Sentence | Passage]:
    """None is a pause. If `on_fault` returns, go on from the next line that starts with `(`."""
    reader = _Reader(source)
    first_skipped, is_lost = 0, False
    unfinished: list[tuple[int, str]] = []  # the lines of the open tree, which may hold others
    again: deque[tuple[int, str | None]] = deque()
    lines = iter(lines)
    while True:
        number, line = again.popleft() if again else next(lines, (0, ""))
        if line is None:
            yield PAUSE
            continue
        if not (number or reader.open):
            break
        if is_lost := is_lost and not line.startswith("("):
            continue
        if not (reader.open or line.lstrip().startswith("(")):
            if not line.strip():
                continue
            if not reader.start or _MARKUP.match(line):
                first_skipped = first_skipped or number
                continue
        unfinished.append((number, line))
        sentences: list[Sentence] = []
        try:
            if not number:
                raise reader.fault(reader.start, _NEVER_CLOSED)
            sentences += reader.read(line, number)
        except InputError as fault:
            on_fault(str(fault))
            again.extendleft(pair for pair in reversed(unfinished) if pair[0] > reader.faulty)
            reader.open, is_lost = [], True
            sentences = sentences[: -1 if reader.is_overclosed else None]
        yield from sentences
        if sentences or not reader.open:
            unfinished = unfinished[-1:] if reader.open else []
    if first_skipped and not reader.start:
        on_fault(str(reader.fault(first_skipped, "there is no tree here. A tree starts with `(`.")))
    elif first_skipped:
        warn(f"{source}, line {first_skipped}: skipped a title or markup outside the trees.")


def format_brackets(sentence: Sentence) -> str:
    """The sentence's tree as one line."""
    if sentence.tree is None:
        raise InputError(
            f"{locate(sentence)}: there is no phrase-structure tree to write as brackets. "
            "Choose another format, or parse with a model trained on a bracketed treebank."
        )
    return str(sentence.tree)


class _Reader:
    """The brackets that are open, carried from line to line."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.open: list[Tree] = []
        self.start = 0  # the line on which the latest tree began
        self.faulty = 0  # the line of the latest fault
        self.is_overclosed = False  # that fault came after a tree's end, which it puts in doubt

    def fault(self, line: int, what: str) -> InputError:
        self.faulty, self.is_overclosed = line, not self.open
        return InputError(f"{self.source}, line {line}: {what}")

    def read(self, line: str, number: int) -> Iterator[Sentence]:
        for tag, word, token in _TOKEN.findall(line):
            if tag:
                self._begin(tag, number)
                self._add_text(word, number)
            elif token == "(":
                self._begin("", number)
                continue
            elif token != ")":
                self._add_text(token, number)
                continue
            tree = self._end(number)
            if not self.open:
                yield self._sentence(tree)

    def _begin(self, label: str, line: int) -> None:
        node = Tree(label, [])
        if not self.open:
            self.start = line
        else:
            parent = self.open[-1]
            if (word := parent.word) is not None:
                raise self.fault(
                    line,
                    f"a bracket opens after the word {word[:40]!r}. Close the word's own bracket, "
                    "or write `(` in a word as -LRB-.",
                )
            # An outer bracket inside a phrase is the next tree, so this one lacks its end.
            is_outer = not parent.label or parent.label == self.open[0].label in OUTER_LABELS
            if is_outer and len(self.open) > 1 and self.open[-2].children[0] is not parent:
                raise self.fault(self.start, _NEVER_CLOSED)
            if len(self.open) >= limits.BRACKET_DEPTH:
                raise self.fault(
                    self.start,
                    f"brackets nest more than {limits.BRACKET_DEPTH:,} deep. "
                    "Look for a missing `)`, or split the tree.",
                )
            parent.children.append(node)
        self.open.append(node)

    def _add_text(self, text: str, line: int) -> None:
        """Take `text` as the label of the innermost bracket, or else as its word."""
        if not self.open:
            raise self.fault(
                line, f"{text[:40]!r} is outside any tree. Remove it, or an extra `)` before it."
            )
        node = self.open[-1]
        if node.children:
            raise self.fault(
                line,
                f"{text[:40]!r} has no tag of its own. Write each word as `(TAG word)`, "
                "with -U+0020- for a space in it.",
            )
        word = unescape(text)
        if len(word) > limits.WORD_CHARACTERS:
            raise self.fault(
                line, f"a word has more than {limits.WORD_CHARACTERS:,} characters. Split it."
            )
        if node.label:
            node.children.append(word)
        else:
            node.label = text

    def _end(self, line: int) -> Tree:
        if not self.open:
            raise self.fault(line, "a `)` closes no bracket. Remove it, or add the missing `(`.")
        node = self.open.pop()
        if not node.children:
            raise self.fault(
                line,
                f"the bracket {f'({node.label[:40]})'!r} is empty. Write each word as "
                "`(TAG word)`, and parentheses in words as -LRB- and -RRB-.",
            )
        return node

    def _sentence(self, tree: Tree) -> Sentence:
        words, tags = tree.words(), tree.tags()
        if not words:
            raise self.fault(self.start, "the tree has traces but no word. Remove it.")
        return Sentence(
            words, upos=tags, xpos=tags[:], tree=tree, source=self.source, line=self.start
        )
