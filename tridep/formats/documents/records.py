"""Records to documents: the choice of fields, and records in JSON and in Parquet."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain
from typing import IO, Any

from tridep import limits
from tridep.errors import InputError
from tridep.formats.decoding import lines_and_pauses
from tridep.formats.documents.arrow import import_arrow
from tridep.formats.documents.document import Document
from tridep.formats.documents.kinds import is_regular
from tridep.formats.documents.values import as_text, is_missing
from tridep.formats.faults import OnFault
from tridep.formats.files import FilePath, byte_blocks

FIELDS_LISTED = 30
PARQUET_ROWS = 1_000  # read at once
RISKY_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
ONE_A_LINE = "Each line must hold one record, as a JSON object."


class BadRecord(Exception):
    """The cause and the remedy. The reader knows the place."""


def find_field(wanted: str, names: Iterable[str]) -> str | None:
    """The name as given, or else in any letter case."""
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    return wanted if wanted in alike else next(iter(alike), None)


class Records:
    """Makes the documents of one source. Those without an id get `prefix` and their number."""

    def __init__(
        self,
        source: str,
        text_field: str | None,
        id_field: str | None,
        on_fault: OnFault,
        prefix: str = "",
    ) -> None:
        self.source, self.on_fault, self.prefix = source, on_fault, prefix
        self.text_field, self.id_field = text_field or "text", id_field
        self.choose = lru_cache(maxsize=100)(self._choose)

    def _choose(self, names: tuple[str, ...]) -> tuple[str, str | None]:
        """The fields of the text and of the id."""
        text, identifier = (find_field(f, names) for f in (self.text_field, self.id_field or "id"))
        if text is None:
            raise BadRecord(_no_field(self.text_field, "--text-field", names))
        if identifier is None and self.id_field:
            raise BadRecord(_no_field(self.id_field, "--id-field", names))
        return text, identifier

    def require_fields(self, names: Sequence[str], place: str) -> None:
        """For a file whose records all have these."""
        try:
            self.choose(tuple(names))
        except BadRecord as fault:
            raise InputError(f"{place}: {fault}") from None

    def document(self, record: dict[str, Any], number: int) -> Document:
        """`record` is used up."""
        text_field, id_field = self.choose(tuple(record))
        text = record[text_field]
        identifier = id_field and as_text(record.pop(id_field))
        record.pop(text_field, None)
        if type(text) is not str:
            if not is_missing(text):
                raise BadRecord(f"{text_field!r} is {ascii(text)[:40]}, not a string. Mend it.")
        elif len(text) > limits.RECORD_CHARACTERS:
            raise BadRecord(too_large())
        elif "\0" in text:
            raise BadRecord(f"{text_field!r} holds a NUL character, which is no text. Remove it.")
        return Document(text, identifier or f"{self.prefix}{number}", record)

    def fault(self, place: str, cause: object) -> None:
        self.on_fault(f"{self.source}, {place}: {cause}")


def _no_field(wanted: str, flag: str, names: Sequence[str]) -> str:
    listed = ", ".join(name[:40] for name in names[:FIELDS_LISTED]) or "none"
    more = ", ..." * (len(names) > FIELDS_LISTED)
    return f"there is no field {wanted!r}. The fields are: {listed}{more}. Name one with {flag}."


def too_large(what: str = "record") -> str:
    return (
        f"the {what} is longer than the limit of {limits.RECORD_CHARACTERS:,} characters. Split it."
    )


def whole_text(blocks: Iterable[str]) -> str | None:
    """For a format that cannot be read in pieces. None if it is past the limit."""
    kept, size = [], 0
    for block in blocks:
        kept.append(block)
        if (size := size + len(block)) > limits.RECORD_CHARACTERS:
            return None
    return "".join(kept)


def read_json_lines(blocks: Iterator[str], records: Records) -> Iterator[Document | None]:
    """The documents, and None where a pipe paused."""
    number = 0
    for line, text in lines_and_pauses(_clipped(blocks), records.source):
        if text is None:
            yield None
        elif text := text.lstrip("\ufeff").strip():
            number += 1
            try:
                if len(text) >= limits.RECORD_CHARACTERS - 1:
                    raise BadRecord(too_large())
                document = records.document(_checked(_load(text), text), number)
            except BadRecord as fault:
                records.fault(f"line {line}", fault)
            else:
                yield document


def _clipped(blocks: Iterable[str]) -> Iterator[str]:
    """Lines end at the limit, so that reading can go on after one that is too long."""
    room = limits.RECORD_CHARACTERS
    for block in blocks:
        last = max(block.rfind("\n"), block.rfind("\r"))
        if len(block) > room:
            end = re.search(r"[\r\n]|\Z", block).start()  # type: ignore[union-attr]
            if clipped := block[: min(end, room)] + block[end:]:
                yield clipped
        else:
            yield block
        rest = len(block) - last - 1
        room = max(0, (room if last < 0 else limits.RECORD_CHARACTERS) - rest)


def read_json_array(blocks: Iterator[str], records: Records) -> Iterator[Document]:
    if (text := whole_text(blocks)) is None:
        raise InputError(
            f"{records.source}, line 1: the JSON array is longer than the limit of "
            f"{limits.RECORD_CHARACTERS:,} characters. Save it as JSON lines, a record on each."
        )
    try:
        array = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise InputError(f"{records.source}, line {line}: {_json_fault(error)}. Mend it.") from None
    for number, record in enumerate(array, 1):
        try:
            yield records.document(_checked(record), number)
        except BadRecord as fault:
            records.fault(f"record {number}", fault)


def _load(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise BadRecord(f"{_json_fault(error)}. {ONE_A_LINE}") from None


def _json_fault(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"the JSON is malformed at column {error.colno} ({error.msg.removesuffix(' at')})"
    is_deep = isinstance(error, RecursionError)
    return "the JSON is nested too deeply" if is_deep else "a number has too many digits"


def _checked(record: Any, line: str = "") -> dict[str, Any]:
    """Its `line` mostly shows that no closer look is needed."""
    if type(record) is not dict:
        raise BadRecord(f"{ascii(record)[:40]} is no record. Give a JSON object.")
    if not line or line.count("{") + line.count("[") > limits.JSON_DEPTH:
        _require_shallow(record)
    if not line or "\\u" in line and RISKY_ESCAPE.search(line):
        try:
            json.dumps(record, ensure_ascii=False).encode()
        except UnicodeEncodeError as error:
            half = ascii(error.object[error.start])[1:-1]
            raise BadRecord(f"{half} is only half of a character. Remove it.") from None
    return record


def _require_shallow(record: dict[str, Any]) -> None:
    level: list[Any] = [record]
    for _ in range(limits.JSON_DEPTH):
        inside = chain.from_iterable(v.values() if type(v) is dict else v for v in level)
        if not (level := [value for value in inside if type(value) in (dict, list)]):
            return
    raise BadRecord(f"the JSON is nested deeper than the limit of {limits.JSON_DEPTH}. Flatten it.")


def read_parquet(path: FilePath, records: Records) -> Iterator[Document]:
    arrow, parquet = import_arrow()
    try:
        with _seekable(path) as data:
            file = parquet.ParquetFile(data, buffer_size=1 << 20, pre_buffer=False)
            records.require_fields(file.schema_arrow.names, records.source)
            batches = file.iter_batches(PARQUET_ROWS, use_threads=False)
            for number, row in enumerate(chain.from_iterable(b.to_pylist() for b in batches), 1):
                try:
                    yield records.document(row, number)
                except BadRecord as fault:
                    records.fault(f"record {number}", fault)
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        cause = " ".join(str(error).split()).partition(". ")[0].rstrip(".")
        raise InputError(
            f"{records.source} cannot be read as Parquet ({cause}). Copy it again."
        ) from None


@contextmanager
def _seekable(path: FilePath) -> Iterator[IO[bytes]]:
    """Parquet is read from its end, so a pipe or a gzipped file is copied first."""
    import tempfile

    if is_regular(path):
        with open(path, "rb") as file:
            if file.read(2) != b"\x1f\x8b":
                yield file
                return
    with tempfile.TemporaryFile() as copy:
        copy.writelines(byte_blocks(path))
        yield copy
