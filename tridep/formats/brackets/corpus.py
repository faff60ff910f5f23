"""Finds the trees among a file's lines, past titles, markup, comments and damaged trees.

Lines gather into a block until the next tree plainly begins, and a block is read as a whole. So a
bracket too many or too few costs its own tree, and no part of that tree passes for a sentence.
"""

import re
from collections.abc import Iterable, Iterator

from tridep import limits
from tridep.errors import warn
from tridep.formats.brackets.trees import Fault, Line, is_aside, read_trees, to_sentence
from tridep.formats.faults import OnFault
from tridep.sentence import PAUSE, Passage, Sentence
from tridep.tree import OUTER_LABELS, Tree

ASIDE = "# aside = "  # keeps a tree without words, such as a page number, with the next sentence
_MARKUP = re.compile(r"\s*(?:<[^<>]*>\s*)+")  # the Chinese Treebank wraps its trees in SGML
_MARKUP_BEFORE_A_TREE = re.compile(_MARKUP.pattern + r"(?=\([^\s()]*(?:[\s(]|$))")
_MARKUP_AFTER_A_TREE = re.compile(r"(?<=\))(?:\s*<[^<>]*>)+")
_REMARKS = ("%", ";", "//", "*x*")
_LONG_REMARK = re.compile(r"/~?\*")  # as CorpusSearch has them
_END_OF_A_REMARK = re.compile(r"\*~?/")
_OPENING = re.compile(r"\s*\(([^\s()]*)")
_FAILURE = re.compile(r"\s*\(\s*(?:\(\s*\)\s*)?\)\s*")


class CorpusReader:
    def __init__(self, source: str, on_fault: OnFault, may_have_failures: bool) -> None:
        self.source, self.on_fault, self.may_have_failures = source, on_fault, may_have_failures
        self.comments: list[str] = []  # for the next sentence
        self.first_skipped = 0
        self.has_begun = False

    def read(self, lines: Iterable[tuple[int, str | None]]) -> Iterator[Sentence | Passage]:
        yield from self._among(lines)
        where = f"{self.source}, line {self.first_skipped}"
        if self.first_skipped and not self.has_begun:
            self.on_fault(f"{where}: there is no tree here. A tree starts with `(`.")
        elif self.first_skipped:
            warn(f"{where}: skipped a title or markup outside the trees.")

    def _among(self, lines: Iterable[tuple[int, str | None]]) -> Iterator[Sentence | Passage]:
        block: list[Line] = []
        depth, in_remark = 0, False
        for number, line in lines:
            line = line and self._without_markup(line, number)
            if block and _ends_before(line, block, depth):
                yield from self._sentences(block)
                block, depth = [], 0
            if line is None:
                yield PAUSE
            elif not block and (in_remark or _LONG_REMARK.match(line.lstrip())):
                in_remark = not _END_OF_A_REMARK.search(line)
            elif block or not self._passes_over(line.strip(), number):
                block.append((number, line))
                depth += _balance(line)
                self.has_begun = True
                if depth > limits.BRACKET_DEPTH:
                    yield from self._sentences(block)
                    block, depth = [], 0
        if block:
            yield from self._sentences(block)

    def _without_markup(self, line: str, number: int) -> str:
        if "<" not in line:
            return line
        before = _MARKUP_BEFORE_A_TREE.match(line)
        bare = _MARKUP_AFTER_A_TREE.sub("", line[before.end() if before else 0 :])
        if bare != line:
            self.first_skipped = self.first_skipped or number
        return bare

    def _passes_over(self, text: str, number: int) -> bool:
        """Whether this line between trees is no part of one."""
        if text.startswith("#"):
            self.comments.append(text)
        elif not text or text.startswith("("):
            return not text
        elif _MARKUP.match(text) or not self.has_begun:
            self.first_skipped = self.first_skipped or number
        else:
            return text.startswith(_REMARKS)
        return True

    def _sentences(self, block: list[Line]) -> Iterator[Sentence | Passage]:
        if self.may_have_failures and _FAILURE.fullmatch("".join(line for _, line in block)):
            yield Sentence([], tree=Tree("", []), source=self.source, line=block[0][0])
            return
        trees, fault = read_trees(block)
        if fault and len(parts := _parts(block)) > 1:
            for part in parts:
                yield from self._among(part)
            return
        for line, tree in [] if fault and block[1:] else trees:
            if is_aside(tree):
                self.comments.append(f"{ASIDE}{tree}")
                continue
            comments, self.comments = self.comments, []
            try:
                sentence = to_sentence(tree, comments, self.source, line)
            except Fault as unusable:
                self._report(unusable)
            else:
                yield sentence
        if fault:
            self.comments = []
            self._report(fault)

    def _report(self, fault: Fault) -> None:
        self.on_fault(f"{self.source}, line {fault.line}: {fault.cause}")


def _ends_before(line: str | None, block: list[Line], depth: int) -> bool:
    """After a closed tree, a line that is indented further may be the rest of it."""
    first = block[0][1]
    if depth > 0:
        is_outer = line and _label(first) in OUTER_LABELS and _begins_alike(line, first)
        return bool(is_outer) and any(")" in earlier for _, earlier in block)
    if line is None or not line.lstrip().startswith(("(", ")")):
        return True
    return _may_begin(line, first) or _label(line) == _label(first)


def _parts(block: list[Line]) -> list[list[Line]]:
    """A faulty block, cut where other trees begin that an unclosed one may have swallowed."""
    first = block[0][1]
    parts = _cut(block, [_begins_alike(line, first) for _, line in block])
    if parts[1:]:
        return parts
    parts = _cut(block, [_may_begin(line, first) for _, line in block])
    # Only within a tree that is written without indents does a part close more than it opens.
    is_one_tree = any(sum(_balance(line) for _, line in part) < 0 for part in parts)
    return [block] if is_one_tree else parts


def _cut(block: list[Line], begins: list[bool]) -> list[list[Line]]:
    starts = [0, *(i for i in range(1, len(block)) if begins[i])]
    return [block[start:stop] for start, stop in zip(starts, [*starts[1:], len(block)])]


def _may_begin(line: str, first: str) -> bool:
    return line.lstrip().startswith(("(", "#")) and _indent(line) <= _indent(first)


def _begins_alike(line: str, first: str) -> bool:
    return _label(line) == _label(first) and _may_begin(line, first)


def _label(line: str) -> str | None:
    opening = _OPENING.match(line)
    return opening and opening[1]


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _balance(line: str) -> int:
    return line.count("(") - line.count("\\(") - line.count(")")
