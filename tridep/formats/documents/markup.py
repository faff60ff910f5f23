"""From the tags and text of XML or HTML to passages that know their place in the file."""

import re
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple
from unicodedata import east_asian_width

from tridep import limits
from tridep.formats.text import NEW_PARAGRAPH, PASSAGE_CHARACTERS, passages
from tridep.sentence import Passage

PIECE = re.compile(r"([^ \t\r\n]+(?: [^ \t\r\n]+)*)|[ \t\r\n]+")
MILESTONES_IN_A_ROW = 10_000


class BadMarkup(Exception):
    """The cause and the remedy. The reader knows the place."""


class Element(NamedTuple):
    number: int  # in its file
    name: str
    attributes: Mapping[str, str]


Path = tuple[Element, ...]  # from the root


class Run(NamedTuple):
    """Text that lies in the file in one piece: as it is, or else as one entity."""

    at: int  # in the passage
    start: int  # in the file
    end: int
    is_verbatim: bool
    path: Path


@dataclass(frozen=True)
class Places:
    """Where a passage's text and its empty elements, such as page breaks, are in the file."""

    runs: list[Run]
    milestones: list[tuple[int, Path]]  # each with the start of the text that follows it

    def __call__(self, starts: Any, ends: Any) -> tuple[Any, Any]:
        """From arrays of offsets into the passage, those into the file."""
        import numpy as np

        at, start, end, is_verbatim = np.array([run[:4] for run in self.runs], np.int64).T
        first, last = at.searchsorted(starts, "right") - 1, at.searchsorted(ends) - 1
        return (
            start[first] + (starts - at[first]) * is_verbatim[first],
            np.where(is_verbatim[last], start[last] + ends - at[last], end[last]),
        )


@dataclass(frozen=True)
class Vocabulary:
    """What is known of elements by their names."""

    blocks: frozenset[str]
    not_text: frozenset[str]
    lines: frozenset[str]  # inline, but with a space on both sides
    inline: frozenset[str] | None = None  # if given, other elements are judged by what is around
    prose: frozenset[str] = frozenset()  # blocks in which any other element is inline


class Choice(NamedTuple):
    """--elements and --skip-elements."""

    only: frozenset[str] = frozenset()
    skipped: frozenset[str] = frozenset()


@dataclass(slots=True)
class _Open:
    """An element that has begun."""

    path: Path
    is_chosen: bool
    is_hidden: bool
    is_inline: bool
    is_prose: bool  # whether an element in it is inline, as it is once there has been text
    is_empty: bool = True


class Flow:
    """Takes a parser's events. `done` gathers the passages, which have `meta`."""

    def __init__(self, vocabulary: Vocabulary, choice: Choice) -> None:
        self.vocabulary, self.choice = vocabulary, choice
        self.done: list[Passage] = []
        self.meta: dict[str, str] = {}
        self.stack = [_Open((), not choice.only, False, False, False)]
        self.count = 0
        self.pieces: list[str] = []
        self.size = 0
        self.runs: list[Run] = []
        self.milestones: list[tuple[int, Path]] = []
        self.comments: tuple[str, ...] = NEW_PARAGRAPH
        # What has come since the last text:
        self.gap = ""
        self.waiting: deque[Path] = deque(maxlen=MILESTONES_IN_A_ROW)
        self.has_ended = self.may_have_ended = self.is_joined = False
        self.line_breaks = 0
        self.lowest = 1  # the depth of the stack

    @property
    def path(self) -> Path:
        return self.stack[-1].path

    def start(self, name: str, attributes: Mapping[str, str], is_text: bool = True) -> None:
        parent, known = self.stack[-1], self.vocabulary
        if len(self.stack) > limits.MARKUP_DEPTH:
            raise BadMarkup(
                f"elements are nested deeper than the limit of {limits.MARKUP_DEPTH:,}. "
                "Check that they are closed."
            )
        self.count += 1
        is_named = name in self.choice.only
        is_hidden = parent.is_hidden or name in self.choice.skipped
        is_hidden = is_hidden or not (is_named or is_text and name not in known.not_text)
        is_inline = name not in known.blocks and (
            parent.is_prose or known.inline is None or name in known.inline
        )
        is_chosen, is_prose = parent.is_chosen or is_named, is_inline or name in known.prose
        path = (*parent.path, Element(self.count, name, attributes))
        parent.is_empty = False
        self.stack.append(_Open(path, is_chosen, is_hidden, is_inline, is_prose))
        if not parent.is_hidden:
            self._pass_tag(self.stack[-1])
            if name == "br" and not is_hidden:
                self.line_breaks += 1
                self.has_ended |= self.line_breaks > 1
            self.is_joined |= attributes.get("break") == "no"

    def end(self) -> None:
        if len(self.stack) == 1:
            return
        closed = self.stack.pop()
        self.lowest = min(self.lowest, len(self.stack))
        if not self.stack[-1].is_hidden:
            self._pass_tag(closed)
            if closed.is_empty and not closed.is_hidden:
                self.waiting.append(closed.path)

    def _pass_tag(self, element: _Open) -> None:
        name = element.path[-1].name
        if name in self.vocabulary.lines:
            self.gap += " "
        elif name in self.vocabulary.blocks:
            # A sentence goes on around a note that is left out.
            self.has_ended |= not (element.is_hidden and name in ("note", "footnote", "fn", "fw"))
        elif not (element.is_inline or element.is_hidden or element.is_empty):
            self.may_have_ended = True

    def text(self, text: str, start: int, end: int | None = None) -> None:
        """`end` is for text that the file does not hold as it is."""
        element = self.stack[-1]
        if element.is_hidden:
            return
        if not element.is_chosen:
            if not text.isspace():
                element.is_empty, self.has_ended = False, True
            self.gap = " "
            return
        for piece in PIECE.finditer(text):
            if not piece[1]:
                self.gap = self.gap[-200:] + piece[0]
            elif end is None:
                self._add(piece[1], start + piece.start(), start + piece.end(), True)
            else:
                self._add(piece[1], start, end, False)

    def _add(self, text: str, start: int, end: int, is_verbatim: bool) -> None:
        element = self.stack[-1]
        if (
            self.has_ended
            or (self.may_have_ended and self._stands_apart(text))
            or self._is_parted()
        ):
            self._flush("\n\n")
        elif self.pieces and self.gap and not self.is_joined and not self._is_wrapped(text):
            self.pieces.append("\n" if self.line_breaks else " ")
            self.size += 1
        self.milestones += ((start, path) for path in self.waiting)
        self.waiting.clear()
        self.runs.append(Run(self.size, start, end, is_verbatim, element.path))
        self.pieces.append(text)
        self.size += len(text)
        element.is_empty, element.is_prose = False, True
        self.has_ended = self.may_have_ended = self.is_joined = False
        self.gap, self.line_breaks, self.lowest = "", 0, len(self.stack)
        while self.size > PASSAGE_CHARACTERS:
            self._cut()

    def _stands_apart(self, text: str) -> bool:
        """After an unknown element: it is a block, unless its parent's text goes on from it."""
        if len(self.stack) > self.lowest:
            return True
        return self.gap != " " and text[0].isalnum() and not text[0].islower()

    def _is_parted(self) -> bool:
        """In XML, a blank line parts the paragraphs of an element that is not one itself."""
        if self.gap.count("\n") < 2 or self.vocabulary.inline is None or not self.runs:
            return False
        element = self.stack[-1]
        is_paragraph = element.is_inline or element.path[-1].name in self.vocabulary.prose
        return self.runs[-1].path is element.path and not is_paragraph

    def _is_wrapped(self, text: str) -> bool:
        """As in a browser, a line end between Chinese or Japanese characters is no space."""
        if "\n" not in self.gap or text[0] < "\u3000" or "\uac00" <= text[0] <= "\ud7af":
            return False
        return {east_asian_width(self.pieces[-1][-1]), east_asian_width(text[0])} <= {"W", "F"}

    def _cut(self) -> None:
        """Give up the start of a very long block."""
        text = "".join(self.pieces)
        first = next(passages(text), None)
        cut = first.offset + len(first.text) if first else len(text)
        before = [run for run in self.runs if run.at < cut]
        last = before[-1]
        place = last.start + cut - last.at if last.is_verbatim else last.end
        later = [run._replace(at=run.at - cut) for run in self.runs[len(before) - 1 :]]
        milestones = self.milestones
        self.pieces, self.runs = [text[:cut]], before
        self.milestones = [each for each in milestones if each[0] < place]
        self._flush()
        if cut < len(text):
            self.pieces, self.size, self.runs = [text[cut:]], len(text) - cut, later
        self.milestones, self.comments = [each for each in milestones if each[0] >= place], ()

    def _flush(self, after: str = "") -> None:
        if (text := "".join(self.pieces)).strip():
            places = Places(self.runs, self.milestones)
            self.done.append(
                Passage(text, comments=self.comments, meta=self.meta, after=after, places=places)
            )
            self.milestones = []
        self.pieces, self.size, self.runs, self.comments = [], 0, [], NEW_PARAGRAPH

    def close(self) -> None:
        if self.runs:
            self.milestones += ((self.runs[-1].end, path) for path in self.waiting)
        self._flush()

    def take(self) -> list[Passage]:
        done, self.done = self.done, []
        return done
