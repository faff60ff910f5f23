"""From the rows of one sentence to its columns."""

import re
from typing import Protocol

from tridep.formats.decoding import overlong_word
from tridep.formats.layouts import Layout
from tridep.sentence import BLANK, EmptyNode, MultiwordToken, Sentence

COLUMNS = 10
ID = re.compile(r"([0-9]{1,9})(?:([-.])([1-9][0-9]{0,8}))?")
HEAD = re.compile(r"-?[0-9]{1,9}")
FIRST_ID = re.compile(r'"?(?:1|1-[0-9]+|0\.1)"?')
ROW = re.compile(r'"?[0-9][-.0-9]*+"?(?:\t|$|.*[\s,;]_(?:[\s,;]|$))|.*\t(?:_|[0-9]+)\t')
GAP = re.compile(r"[ \t\xa0]+")
CONFIDENCE = re.compile(r"(?:^|\|)Confidence=(0?\.[0-9]+|0|1(?:\.0*)?)(?:\||$)")
NO_WORDS = "the sentence has no words. Add them, or remove its lines."


def is_row(text: str) -> bool:
    """Whether this is a word's line, be it damaged, and so not a title."""
    cells = GAP.split(text.strip())
    return bool(
        ROW.match(text.rstrip())
        or (len(cells) >= COLUMNS - 1 and (FIRST_ID.fullmatch(cells[0]) or BLANK in cells))
    )


def saved_confidences(misc: list[str]) -> list[float] | None:
    """As `parse --confidence` saved them. A word that has lost its own was checked, and gets 1."""
    found = list(map(CONFIDENCE.search, misc))
    return [float(match[1]) if match else 1.0 for match in found] if any(found) else None


def column_advice(cells: list[str], width: int) -> str:
    if len(cells) == 1 and max(map(cells[0].count, ",;")) >= width - 1 > 0:
        return "Save the file with tabs between the columns, not commas or semicolons."
    spaced = [(i, cell) for i, cell in enumerate(cells, 1) if GAP.search(cell.strip())]
    if spaced and 1 < len(cells) < width:
        # FORM, and MISC at the end, are the likeliest to hold a space by right.
        spaced.sort(key=lambda pair: pair[0] in (2, len(cells)))
        places = " or ".join(f"{cell[:40]!r} (column {i})" for i, cell in spaced[:3])
        return f"If the space in {places} stands for a tab, make it one; else add the column."
    return (
        f"A word needs {width} columns with tabs between them and _ for a blank; "
        "a comment needs a #."
    )


class Reader(Protocol):
    """What knows the columns, and hears of faults."""

    layout: Layout

    @property
    def has_ids_first(self) -> bool: ...

    def fault(self, line: int, message: str) -> None: ...

    def mend_spreadsheet(self, line: int) -> None: ...


class SentenceBuilder:
    """Checks the rows of one sentence and fills its columns."""

    def __init__(self, sentence: Sentence, reader: Reader, width: int) -> None:
        self.sentence = sentence
        self.reader = reader
        self.width = width
        self.words = 0  # by the IDs, which in a faulty sentence may skip
        self.range_line = 0
        self.is_misnumbered = False
        sentence.extra_columns = {name: {} for name in reader.layout.extras} or None

    def add(self, line: int, cells: list[str]) -> None:
        if fits := len(cells) == self.width:
            cells = self.reader.layout.arrange(cells, self.words + 1)
        match = ID.fullmatch(cells[0]) if fits or self.reader.has_ids_first else None
        if not fits:
            found = f"{len(cells)} column{'s' * (len(cells) > 1)}"
            advice = column_advice(cells, self.width)
            self.reader.fault(line, f"the line has {found}, not {self.width}. {advice}")
            if not match and self.reader.has_ids_first and not is_row("\t".join(cells)):
                return
            cells = [cells[0] if match else str(self.words + 1)] + [BLANK] * (COLUMNS - 1)
        elif not match:
            self.reader.fault(
                line,
                f"ID is {cells[0][:20]!r}, but must be a number, a range such as 2-3 "
                "or a decimal such as 5.1. Mend it.",
            )
            self.is_misnumbered = True
            self.words = -1
            return
        elif fault := overlong_word(cells[1:2]) or (
            "" if cells[1] else "FORM is empty. Fill it in."
        ):
            self.reader.fault(line, fault)
        elif "" in cells:
            self.reader.mend_spreadsheet(line)
        cells, extras = [c or BLANK for c in cells[:COLUMNS]], cells[COLUMNS:]
        for column, cell in zip((self.sentence.extra_columns or {}).values(), extras):
            column[cells[0]] = cell or BLANK
        first, kind, last = match.groups() if match else (cells[0], None, None)
        if self.words < 0:
            self.words = int(first) - (kind != ".")
        if kind == "-":
            self.add_token(line, int(first), int(last or 0), cells)
        elif kind == ".":
            self.add_node(line, int(first), cells)
        else:
            self.add_word(line, int(first), cells)

    def misnumbered(self, line: int, message: str) -> None:
        self.reader.fault(line, message)
        self.is_misnumbered = True

    def add_token(self, line: int, first: int, last: int, cells: list[str]) -> None:
        tokens = self.sentence.multiword_tokens
        if first != self.words + 1 or last <= first or (tokens and tokens[-1].last >= first):
            self.misnumbered(
                line,
                f"the range {cells[0]} is out of place. It must stand just before its "
                "two or more words, and overlap no other.",
            )
            return
        tokens.append(MultiwordToken(first, last, cells[1], cells[9], tuple(cells[2:9])))
        self.range_line = line

    def add_node(self, line: int, after: int, cells: list[str]) -> None:
        if after != self.words:
            self.misnumbered(
                line, f"the empty node {cells[0]} follows word {self.words}. Move or renumber it."
            )
        self.sentence.empty_nodes.append(EmptyNode(after, "\t".join(cells)))

    def add_word(self, line: int, number: int, cells: list[str]) -> None:
        sentence = self.sentence
        if number != self.words + 1:
            self.misnumbered(
                line,
                f"ID is {number}{' again' * (0 < number <= self.words)}, but {self.words + 1} "
                "comes next. Number a sentence's words from 1, with a blank line after the last.",
            )
        self.words = number
        head = int(cells[6]) if HEAD.fullmatch(cells[6]) else None
        if head is None and cells[6] != BLANK:
            self.reader.fault(
                line, f"HEAD is {cells[6][:20]!r}, but must be a word's number, 0 or _. Mend it."
            )
        sentence.line = sentence.line or line
        sentence.heads.append(head)
        columns = (sentence.forms, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats)
        for column, cell in zip(columns, cells[1:6]):
            column.append(cell)
        for column, cell in zip((sentence.deprels, sentence.deps, sentence.misc), cells[7:]):
            column.append(cell)

    def finish(self, line: int) -> bool:
        """False if the numbering is too damaged for the heads to mean anything."""
        sentence, tokens = self.sentence, self.sentence.multiword_tokens
        if self.is_misnumbered:
            return False
        if tokens and tokens[-1].last > self.words:
            self.reader.fault(
                self.range_line,
                f"the range ends at word {tokens[-1].last}, but the sentence has {self.words}. "
                "Mend it.",
            )
            return False
        if sentence.empty_nodes and not sentence.forms:
            self.reader.fault(line, NO_WORDS)
        return bool(sentence.forms)
