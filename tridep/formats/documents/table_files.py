"""The table as CSV, TSV or Parquet."""

import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from datetime import date, datetime
from itertools import chain
from typing import IO, Any, BinaryIO

from tridep.formats.documents.arrow import import_arrow
from tridep.formats.documents.table import Columns, Rows, table_rows
from tridep.formats.documents.values import as_text
from tridep.kernels.sentence_batch import SentenceBatch

GROUP_ROWS = 100_000
FORMULA = re.compile(r"[\t\r]|\s*[-+=@]")
NUMBER = re.compile(r"[-+][0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?")


def write_table(
    batches: Iterable[SentenceBatch], file: BinaryIO, format: str, columns: Columns | None
) -> None:
    """The columns come first in a file. If they are not known, the rows wait on disk."""
    parts = table_rows(batches)
    with ExitStack() as stack:
        if columns is None:
            columns, parts = _spooled(parts, stack.enter_context(tempfile.TemporaryFile()))
        if format == "parquet":
            _write_parquet(parts, file, columns)
        else:
            _write_delimited(parts, file, columns, format == "csv")


def _spooled(parts: Iterable[Rows], spool: IO[bytes]) -> tuple[Columns, Iterator[Rows]]:
    columns, count = Columns(), 0
    for rows in parts:
        columns.note_rows(rows)
        pickle.dump(rows, spool)
        count += 1
    spool.seek(0)
    return columns, (pickle.load(spool) for _ in range(count))


def inert(text: str) -> str:
    """With an apostrophe first, if a spreadsheet would run it as a formula."""
    return f"'{text}" if FORMULA.match(text) and not NUMBER.fullmatch(text) else text


class _Cells(dict[str | None, str]):
    """Each text as it is written. `csv` leaves a lone CR unquoted, and is slow for so many."""

    def __init__(self, is_csv: bool) -> None:
        self.is_csv = is_csv
        self.needs_quotes = re.compile('[,"\r\n]' if is_csv else '[\t"\r\n]').search
        self[None] = ""

    def __missing__(self, text: str) -> str:
        cell = inert(text) if self.is_csv else text
        if self.needs_quotes(cell):
            cell = '"' + cell.replace('"', '""') + '"'
        self[text] = cell
        return cell


def _write_delimited(parts: Iterable[Rows], file: BinaryIO, columns: Columns, is_csv: bool) -> None:
    join = ("," if is_csv else "\t").join
    header = join(map(_Cells(is_csv).__getitem__, columns.names())) + "\n"
    for rows in parts:
        cell = _Cells(is_csv).__getitem__
        ids = zip(map(cell, map(as_text, rows.doc_ids)), map(cell, rows.sent_ids))
        cells: list[Iterable[str]] = [rows.spread(map(join, ids))]
        for kind, values in zip(columns.of_words().values(), columns.word_cells(rows)):
            cells.append(map(cell, values) if kind is str else _numbers(values))
        if columns.fields:
            fields = (map(cell, rows.field(name, str)) for name in columns.fields)
            cells.append(rows.spread(map(join, zip(*fields))))
        text = header + "\n".join(map(join, zip(*cells))) + "\n"
        file.write(text.encode(errors="backslashreplace"))
        header = ""  # it waits for the first rows, so that bad input gives no output
    file.write(header.encode(errors="backslashreplace"))


def _numbers(values: list[Any]) -> Iterable[str]:
    return ["" if v is None else str(v) for v in values] if None in values else map(str, values)


def _write_parquet(parts: Iterable[Rows], file: BinaryIO, columns: Columns) -> None:
    arrow, parquet = import_arrow()
    types = {
        str: arrow.string(),
        int: arrow.int64(),
        float: arrow.float64(),
        bool: arrow.bool_(),
        date: arrow.date32(),
        datetime: arrow.timestamp("us"),
    }
    fields = {name: kind if kind in types else str for name, kind in columns.fields.items()}
    kinds: list[Any] = [str, str, *columns.of_words().values(), *fields.values()]
    schema = arrow.schema(zip(columns.names(), map(types.get, kinds)))
    group: list[Any] = []
    with parquet.ParquetWriter(file, schema, compression="zstd") as writer:
        for rows in chain(parts, [None]):
            if rows is not None:
                ids = map(rows.spread, (map(as_text, rows.doc_ids), rows.sent_ids))
                own = (rows.spread(rows.field(*each)) for each in fields.items())
                cells = chain(ids, columns.word_cells(rows), own)
                arrays = list(map(arrow.array, cells, schema.types))
                group.append(arrow.RecordBatch.from_arrays(arrays, schema=schema))
            if group and (rows is None or sum(map(len, group)) >= GROUP_ROWS):
                writer.write_table(arrow.Table.from_batches(group))
                group = []
