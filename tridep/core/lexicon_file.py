"""A list of words with their lemmas and tags, as an editor or a spreadsheet saves it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tridep.errors import InputError
from tridep.formats.decoding import decode, lines
from tridep.formats.files import FilePath, byte_blocks, source_name
from tridep.sentence import BLANK

LAYOUT = "Give FORM, LEMMA and UPOS, and FEATS if you wish, with tabs between them."
_FEATS = re.compile(r"_|[^=|]+=[^=|]+(?:\|[^=|]+=[^=|]+)*")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_TITLES = (  # that a header may give to each column
    ("form", "word", "wordform", "token", "term"),
    ("lemma", "lemmas"),
    ("upos", "upostag", "pos", "tag"),
    ("feats", "features"),
)
_COLUMN_OF = {title: column for column, titles in enumerate(_TITLES) for title in titles}


class Entry(NamedTuple):
    form: str
    lemma: str = BLANK
    upos: str = BLANK
    feats: str = BLANK


def read_entries(
    path: FilePath, encoding: str | None, *, bare_forms: bool = False
) -> Iterator[tuple[int, Entry]]:
    """Each entry with the number of its line. With `bare_forms`, a line may have only a FORM."""
    name, widths = source_name(path), (1, 3, 4) if bare_forms else (3, 4)
    for number, cells in _in_order(_rows(path, encoding)):
        if len(cells) not in widths or not all(cells):
            fault = "a column is empty" if len(cells) in widths else "expected 3 or 4 columns"
            alone = " A FORM may also stand alone." * bare_forms
            raise InputError(f"{name}, line {number}: {fault}. {LAYOUT}{alone}")
        entry = Entry(*cells)
        if not _FEATS.fullmatch(entry.feats):
            raise InputError(
                f"{name}, line {number}: {entry.feats!r:.40} is not FEATS. "
                "Write them as in Number=Plur|Person=3."
            )
        yield number, entry


def _rows(path: FilePath, encoding: str | None) -> Iterator[tuple[int, list[str]]]:
    """A line with `#` first and only one cell is a comment."""
    name = source_name(path)
    for number, line in enumerate(lines(decode(byte_blocks(path), name, encoding), name), 1):
        cells = _trimmed([_unquoted(cell.strip()) for cell in line.split("\t")])
        if len(cells) > 1 or (cells and not cells[0].startswith("#")):
            yield number, cells


def _in_order(rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    """The rows after any header. One that names FORM, LEMMA and UPOS says where they are."""
    number, first = next(rows, (0, []))
    titles = (re.sub(r"[\W_]", "", cell).lower() for cell in first)
    places = {_COLUMN_OF[title]: i for i, title in enumerate(titles) if title in _COLUMN_OF}
    if places.keys() >= {0, 1, 2}:
        order = [places[column] for column in sorted(places)]
        for number, cells in rows:
            yield number, _trimmed([cells[i] if i < len(cells) else "" for i in order])
    elif first and len(places) < 2:
        yield number, first
    yield from rows


def _unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell) if cell.startswith('"') else None
    return quoted[1].replace('""', '"').strip() if quoted else cell


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
