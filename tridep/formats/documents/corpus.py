"""The files and folders that a command was given, as passages and sentences with documents."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import count, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from tridep.errors import InputError, UsageError, collecting_warnings, warn
from tridep.formats.decoding import check_encoding, decode
from tridep.formats.detection import detect
from tridep.formats.documents import kinds
from tridep.formats.documents.comments import followed, one_line, opening
from tridep.formats.documents.document import Document, FileDocument, in_document
from tridep.formats.documents.kinds import MARKUP, RECORDS, SPREADSHEETS, TEXT, is_regular
from tridep.formats.faults import OnFault, refuse
from tridep.formats.files import (
    STANDARD,
    FilePath,
    byte_blocks,
    check_readable,
    extension,
    path_text,
    source_name,
)
from tridep.formats.items import unbatched
from tridep.formats.reading import INPUTS, read_in_batches
from tridep.formats.skipping import Skipped
from tridep.formats.text import read_lines, read_text
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import PAUSE, Passage, Sentence

if TYPE_CHECKING:
    from tridep.formats.documents.table import Columns

ALL_INPUTS = (*INPUTS, *SPREADSHEETS, "parquet", *MARKUP)
Names = str | Iterable[str] | None  # of elements; a string has commas between them


class Opened(NamedTuple):
    path: str
    kind: str
    blocks: Iterator[str]

    @property
    def source(self) -> str:
        return source_name(self.path)


class Corpus:
    """Usage and paths are checked at once, and files are read later. No folder lists `output`."""

    def __init__(
        self,
        paths: FilePath | Iterable[FilePath],
        input: str = "auto",
        encoding: str | None = None,
        *,
        text_field: str | None = None,
        id_field: str | None = None,
        elements: Names = None,
        skip_elements: Names = None,
        skip_bad: bool = False,
        output: FilePath | None = None,
    ) -> None:
        if input not in ALL_INPUTS:
            raise UsageError(f"--input must be one of {', '.join(ALL_INPUTS)}, not {input!r}.")
        check_encoding(encoding)
        self.input, self.encoding, self.skip_bad = input, encoding, skip_bad
        self.text_field, self.id_field = text_field, id_field
        self.elements, self.skip_elements = _names(elements), _names(skip_elements)
        is_list = isinstance(paths, Iterable) and not isinstance(paths, str | os.PathLike)
        given = list(map(path_text, paths if is_list else [paths]))  # type: ignore[arg-type]
        self.files: list[str] = []
        for path in given:
            is_folder = path != STANDARD and os.path.isdir(path)
            self.files += kinds.files_in(path, input, output) if is_folder else [path]
        for path in self.files:
            check_readable(path)
        self.is_many = len(given) > 1 or self.files != given

    def open(self, path: str) -> Opened:
        source, suffix, kind = source_name(path), extension(path), self.input
        if kind == "auto":
            is_tsv = suffix == ".tsv" and self.text_field
            kind = "tsv" if is_tsv else kinds.DOCUMENT_EXTENSIONS.get(suffix, kind)
        if kind == "parquet":
            return Opened(path, kind, iter(()))
        declared, data = None, byte_blocks(path)
        if kind in ("xml", "html"):
            declared, data = kinds.declared_encoding(data, kind)
        blocks = decode(data, source, self.encoding or declared)
        if kind == "auto":
            kind, blocks = detect(blocks, suffix)
            if kind != "json" and self.text_field and not self.is_many:
                kind = "csv"
            elif kind == "text" and suffix not in (".txt", ".text"):
                head, blocks = kinds.peek(blocks)
                kind = kinds.markup_kind(head, bool(self.elements | self.skip_elements)) or kind
        if kind == "json":
            head, blocks = kinds.peek(blocks)
            kind = kinds.json_kind(head, bool(self.text_field))
        return Opened(path, kind, blocks)

    def opened(self) -> Iterator[Opened]:
        """Each file in turn, with a warning wherever the flags seem not to be what was meant."""
        found = set()
        for path in self.files:
            file = self.open(path)
            found.add(file.kind)
            if (self.input, file.kind, extension(path)) == ("auto", "text", ".tsv"):
                warn(f"{path} is read as running text. For records, give --input tsv.")
            yield file
        if (self.text_field or self.id_field) and found.isdisjoint(RECORDS):
            warn("--text-field and --id-field change nothing, since no input has records.")
        if (self.elements or self.skip_elements) and found.isdisjoint(MARKUP):
            warn("--elements and --skip-elements change nothing, since no input is markup.")

    def items(self, need_trees: bool = False, need_ids: bool = True) -> Iterator[Any]:
        """Passages, sentences and batches, and a PAUSE wherever a pipe paused.

        Without `need_ids`, a lone text and tokenised lines get no `doc_id`: CoNLL-U shows none.
        """
        places = count()
        for file in self.opened():
            yield from self.items_of(file, places, need_trees, need_ids)

    def items_of(
        self, file: Opened, places: Iterator[int], need_trees: bool = False, need_ids: bool = True
    ) -> Iterator[Any]:
        """Each record takes one of the `places` as its `text_index`."""
        name, prefix = one_line(file.source), self.prefix(file)
        if file.kind in RECORDS:
            for document in self._records(file):
                yield from document._passages(document.id, next(places)) if document else [PAUSE]
        elif file.kind in MARKUP:
            yield from in_document(self._markup(file), name)
        elif file.kind == "text":
            doc_id = name if need_ids or self.is_many else None
            yield from read_text(file.blocks, doc_id=doc_id, opening=self.opening(file))
        elif file.kind == "lines":
            yield from _line_documents(file, prefix)
        else:
            items: Iterator[Any]
            if self.skip_bad:
                skipped = Skipped(file.source)
                items = unbatched(read_in_batches(file.blocks, file.kind, file.source, skipped))
                items = skipped.among(items, need_trees=need_trees)
            else:
                items = read_in_batches(file.blocks, file.kind, file.source)
            if file.kind != "tokens":
                items = followed(items)
            yield from numbered(items, prefix) if file.kind == "tokens" and need_ids else items

    def prefix(self, file: Opened) -> str:
        """What keeps the numbers of records and lines apart, if there are several files."""
        return f"{one_line(file.source)}:" * self.is_many

    def opening(self, file: Opened) -> tuple[str, ...]:
        """One text alone needs no `# newdoc`."""
        return opening(file.source, None) * self.is_many

    def _records(self, file: Opened) -> Iterator[Document | None]:
        from tridep.formats.documents import records, spreadsheets

        skipped = Skipped(file.source, "record")
        on_fault: OnFault = skipped if self.skip_bad else refuse
        maker = records.Records(
            file.source, self.text_field, self.id_field, on_fault, self.prefix(file)
        )
        documents: Iterator[Document | None]
        if file.kind == "parquet":
            documents = records.read_parquet(file.path, maker)
        elif file.kind == "array":
            documents = records.read_json_array(file.blocks, maker)
        elif file.kind == "records":
            documents = records.read_json_lines(file.blocks, maker)
        else:
            documents = spreadsheets.read_spreadsheet(file.blocks, maker)
        return skipped.among(documents) if self.skip_bad else documents

    def _markup(self, file: Opened) -> Iterator[Passage]:
        from tridep.formats.documents.markup import Choice

        module = import_module(f"tridep.formats.documents.{file.kind}_text")
        skipped, is_empty = Skipped(file.source, "document", "rest of the file"), True
        choice = Choice(self.elements, self.skip_elements)
        on_fault = skipped if self.skip_bad else refuse
        for passage in skipped.among(module.read(file.blocks, file.source, choice, on_fault)):
            is_empty = is_empty and passage is PAUSE
            yield passage
        if is_empty and not skipped.count:
            names = ", ".join(sorted(self.elements))
            where = f"the elements {names}" if names else "its elements"
            warn(f"{file.source}, line 1: there is no text in {where}.")

    def columns(self, **optional: object) -> Columns | None:
        """A table's columns, from a look ahead. None if that would use up a pipe."""
        from tridep.formats.documents.table import Columns

        columns = Columns({name for name, is_wanted in optional.items() if is_wanted})
        if self.input in (*TEXT, "tokens", "brackets"):
            return columns
        if not all(map(is_regular, self.files)):
            return None
        for path in self.files:
            self._note_fields(path, columns)
        return columns

    def _note_fields(self, path: str, columns: Columns) -> None:
        """The real reading will meet any fault in its turn."""
        with collecting_warnings() as unheard, suppress(InputError):
            file = self.open(path)
            found: Iterable[Any] = ()
            if file.kind in RECORDS:
                found = self._records(file)
            elif file.kind not in ("text", "brackets"):
                found = unbatched(self.items_of(file, count()))
            for each in islice(found, 1 if file.kind in (*SPREADSHEETS, *MARKUP) else None):
                unheard.clear()
                columns.note(each.meta or {})

    def documents(self) -> Iterator[Document]:
        for file in self.opened():
            if file.kind in RECORDS:
                yield from filter(None, self._records(file))
            elif file.kind == "lines":
                for line in read_lines(file.blocks, file.source):
                    if line is not PAUSE:
                        name = f"{self.prefix(file)}{line.doc_id}"
                        yield FileDocument(name, {}, [line].copy, partial(str, line.text))
            elif file.kind in ("text", *MARKUP):
                yield self._file_document(file)
            else:
                raise InputError(
                    f"{file.source}, line 1: this holds sentences, not documents. "
                    "Read it with `tridep.read`."
                )

    def _file_document(self, file: Opened) -> Document:
        name = one_line(file.source)
        if is_regular(file.path):
            blocks = partial(self._blocks, os.path.abspath(file.path))
        else:
            blocks = partial(iter, list(file.blocks))
        if file.kind == "text":
            return FileDocument(name, {}, lambda: read_text(blocks()), lambda: "".join(blocks()))

        def passages() -> Iterator[Passage]:
            return (p for p in self._markup(file._replace(blocks=blocks())) if p is not PAUSE)

        with collecting_warnings():
            first = next(passages(), PAUSE)
        return FileDocument(
            name, first.meta or {}, passages, lambda: "".join(p.text + p.after for p in passages())
        )

    def _blocks(self, path: str) -> Iterator[str]:
        return self.open(path).blocks


def _names(names: Names) -> frozenset[str]:
    listed = names.split(",") if isinstance(names, str) else names or ()
    return frozenset(filter(None, (name.strip(" <>").rpartition(":")[2] for name in listed)))


def _line_documents(file: Opened, prefix: str) -> Iterator[Passage]:
    for line in read_lines(file.blocks, file.source):
        name = f"{prefix}{line.doc_id}"
        comments = (f"# newdoc id = {name}",)
        yield line if line is PAUSE else line._replace(comments=comments, doc_id=name)


def numbered(items: Iterable[Any], prefix: str) -> Iterator[Any]:
    """Tokenised lines, each with its number as its `doc_id`."""
    for item in items:
        own: Any = [item] if isinstance(item, Sentence) else ()
        for heading in item.headings if isinstance(item, SentenceBatch) else own:
            heading.doc_id = f"{prefix}{heading.line}"
        yield item


def read_documents(
    path: FilePath | Iterable[FilePath],
    *,
    input: str = "auto",
    text_field: str | None = None,
    id_field: str | None = None,
    elements: Names = None,
    skip_elements: Names = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> Iterator[Document]:
    """Lazily, the documents of files and folders, for `Model.parse` and `Model.stream`.

    A record of CSV, TSV, JSON lines or Parquet is a document, and so is a file of text, XML, HTML
    or Markdown. The options are those of `tridep parse`.
    """
    fields = {"text_field": text_field, "id_field": id_field}
    markup = {"elements": elements, "skip_elements": skip_elements}
    options: dict[str, Any] = {**fields, **markup, "skip_bad": skip_bad}
    return Corpus(path, input, encoding, **options).documents()
