"""Records in CSV and TSV, as spreadsheets save them."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from tridep import limits
from tridep.errors import InputError, warn
from tridep.formats.documents.document import Document
from tridep.formats.documents.records import BadRecord, Records, find_field, too_large

DELIMITERS = ",;\t|"
NO_DELIMITER = "\0"  # for a file of one column, whose commas are text
TITLE_LINES = 25
LINE_END = re.compile(r"\r\n?|\n")
QUOTING = 'Put quotes round such a cell, and write a quote inside it as "".'


class RowLines:
    """Lines with their ends, for `csv`. Those of the current record can be read again."""

    def __init__(self, blocks: Iterator[str]) -> None:
        self.blocks, self.rest = blocks, ""
        self.ready: deque[str] = deque()
        self.taken: list[str] = []
        self.size = 0  # of those taken
        self.number = 1  # of the first of those
        self.has_ended = False
        self.is_overlong = False  # the line that is coming, whose start is enough to refuse it

    def fill(self) -> bool:
        """Read a block. False if there was none, for now or for good."""
        block = next(self.blocks, None)
        self.has_ended = block is None
        text = self.rest + (block or "")
        if self.is_overlong:
            end = LINE_END.search(text)
            self.is_overlong, text = not end, text[end.end() :] if end else ""
        lines = io.StringIO(text, newline="").readlines()
        is_open = lines and not self.has_ended and not text.endswith("\n")
        self.rest = lines.pop() if is_open else ""
        if len(self.rest) > limits.RECORD_CHARACTERS and not self.rest.endswith("\r"):
            lines, self.rest, self.is_overlong = [*lines, self.rest], "", True
        self.ready += lines
        return bool(block)

    def __iter__(self) -> "RowLines":
        return self

    def __next__(self) -> str:
        while not self.ready:
            if self.has_ended:
                raise StopIteration
            self.fill()
        self.taken.append(line := self.ready.popleft())
        self.size += len(line)
        if self.size > limits.RECORD_CHARACTERS:
            raise BadRecord(too_large() if len(self.taken) == 1 else _unclosed())
        return line

    def begin_record(self) -> None:
        self.number += len(self.taken)
        self.taken, self.size = [], 0

    def keep_first(self) -> None:
        """The record was one line after all."""
        self.ready.extendleft(reversed(self.taken[1:]))
        del self.taken[1:]


def _unclosed() -> str:
    limit = f"{limits.RECORD_CHARACTERS:,} characters"
    return f"a quote is not closed within the limit of {limit}. Close it, or split the record."


class Header(NamedTuple):
    cells: list[str]
    delimiter: str
    titles: int  # the lines above it


def read_spreadsheet(blocks: Iterator[str], records: Records) -> Iterator[Document | None]:
    """The documents, and None where a pipe paused."""
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.RECORD_CHARACTERS))
    lines = RowLines(blocks)
    if (header := _find_header(lines, records.text_field)) is None:
        return
    names = _names(header.cells)
    records.require_fields(names, f"{records.source}, line {header.titles + 1}")
    try:
        titles = list(islice(lines, header.titles))
        next(csv.reader(lines, delimiter=header.delimiter))
    except BadRecord as fault:
        raise InputError(f"{records.source}, line 1: {fault}") from None
    if any(title.strip(f'{DELIMITERS}" \r\n') and title[:4] != "sep=" for title in titles):
        warn(f"{records.source}, line 1: skipped a title above the header.")
    is_padded = all(cell.startswith(" ") for cell in header.cells[1:] or [""])
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=is_padded, strict=True)
    number = 0
    while lines.ready or not lines.has_ended:
        if not lines.ready:
            if not lines.fill() and not lines.has_ended:
                yield None
            continue
        lines.begin_record()
        if len(names) > 1 and not lines.ready[0].strip(" \r\n\x1a"):
            next(lines)
            continue
        number += 1
        try:
            cells = _row(reader, lines, len(names), header.delimiter == "\t")
            document = records.document(dict(zip(names, cells)), number)
        except BadRecord as fault:
            records.fault(f"line {lines.number}", fault)
        else:
            yield document


def _row(reader: Iterator[list[str]], lines: RowLines, width: int, has_tabs: bool) -> list[str]:
    try:
        cells = next(reader)
    except BadRecord:
        lines.keep_first()
        raise
    except csv.Error as error:
        lines.keep_first()
        if not (has_tabs and _are_plain_rows(lines.taken, width)):
            cause = "is never closed" if "end of data" in str(error) else "ends in mid-cell"
            raise BadRecord(f"a quote {cause}. {QUOTING}") from None
        cells = lines.taken[0].rstrip("\r\n").split("\t")
    if has_tabs and len(lines.taken) > 1 and _are_plain_rows(lines.taken, width):
        lines.keep_first()
        cells = lines.taken[0].rstrip("\r\n").split("\t")
    if len(cells) == width or not "".join(cells[width if len(cells) > width else 0 :]).strip():
        return cells if len(cells) >= width else [""] * width
    raise BadRecord(
        f"the record has {len(cells)} cell{'s' * (len(cells) > 1)}, but the header has {width}. "
        f"A cell may be missing, or hold a separator or a line end. {QUOTING}"
    )


def _are_plain_rows(lines: list[str], width: int) -> bool:
    """Programs write TSV without quoting, so a quote that opens a cell may be a part of it."""
    return all(line.count("\t") == width - 1 for line in lines)


def _find_header(lines: RowLines, text_field: str) -> Header | None:
    """The first row that names the text, or else the first row that is no title."""
    while True:
        head = list(islice(lines.ready, TITLE_LINES))
        above: list[Header] = []
        for titles in range(len(head)):
            readings = [Header(_cells(head[titles:], d), d, titles) for d in DELIMITERS]
            named = [each for each in readings if find_field(text_field, each.cells)]
            row = max(named or readings, key=lambda each: len(each.cells))
            widest = max(
                (_filled(_cells([line], row.delimiter)) for line in head[:titles]), default=0
            )
            if named and widest < max(2, _filled(row.cells)):
                return row if row.cells[1:] else row._replace(delimiter=NO_DELIMITER)
            above += [row] * bool(_filled(row.cells))
        if len(head) == TITLE_LINES or lines.has_ended:
            return next(
                (row for row in above if _filled(row.cells) > 1), above[0] if above else None
            )
        lines.fill()


def _cells(lines: list[str], delimiter: str) -> list[str]:
    try:
        return next(csv.reader(lines, delimiter=delimiter))
    except csv.Error:
        return []


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _names(cells: list[str]) -> list[str]:
    """Each column gets a name of its own. Those at the end without one are no columns."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = cell or f"column_{number}"
        while name in names:
            name += f"_{number}"
        names[name] = None
    return list(names)
