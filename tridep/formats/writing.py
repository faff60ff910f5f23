"""From sentences to a path, in any format."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, BinaryIO

from tridep.errors import InputError, UsageError
from tridep.formats._conll import Formatter
from tridep.formats.conll.writing import PlusFormatter, as_conllx
from tridep.formats.detection import EXTENSIONS
from tridep.formats.documents.arrow import import_arrow
from tridep.formats.documents.comments import with_openings
from tridep.formats.files import FilePath, extension, writing
from tridep.formats.json_lines import format_json
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Sentence, locate

if TYPE_CHECKING:
    from tridep.formats.documents.table import Columns

TABLES = ("csv", "tsv", "parquet")
FORMATS = ("conllu", "conllx", "json", "brackets", *TABLES, "vrt")
OUTPUT_EXTENSIONS = EXTENSIONS | {".csv": "csv", ".parquet": "parquet", ".vrt": "vrt"}


def write(sentences: Iterable[Sentence], path: FilePath, *, format: str | None = None) -> None:
    """Write `sentences` as conllu, conllx, json, brackets, csv, tsv, parquet or vrt.

    The format defaults to that of the extension, or else CoNLL-U. A `.gz` name is gzipped, and
    the path `-` is standard output. A failure leaves `path` as it was.
    """
    format = choose_format(format, path)
    sentences = [sentences] if isinstance(sentences, Sentence) else sentences
    write_as_given(with_openings(sentences) if format == "conllu" else sentences, path, format)


def write_as_given(sentences: Iterable[Sentence], path: FilePath, format: str) -> None:
    """For sentences in their first order, whose comments already name their documents."""
    if format in (*TABLES, "vrt"):
        from tridep.formats.documents.table import in_batches

        return write_batches(in_batches(sentences), path, format=format)
    to_bytes = formatter(format)
    with writing(path) as file:
        for sentence in sentences:
            file.write(to_bytes(sentence))


def write_batches(
    batches: Iterable[SentenceBatch], path: FilePath, *, format: str, columns: Columns | None = None
) -> None:
    with writing(path) as file:
        if format == "parquet" and file.isatty():
            raise UsageError("Parquet is not for a terminal. Name a file with --output.")
        write_into(file, batches, format, columns)


def write_into(
    file: BinaryIO, batches: Iterable[SentenceBatch], format: str, columns: Columns | None
) -> None:
    """A table is written as its rows come only if its `columns` are known."""
    if format in TABLES:
        from tridep.formats.documents.table_files import write_table

        write_table(batches, file, format, columns)
    elif format == "vrt":
        from tridep.formats.documents.vrt import write_vrt

        write_vrt(batches, file)
    else:
        for data in map(batch_formatter(format), batches):
            file.write(data)


def choose_format(format: str | None, path: FilePath, default: str = "conllu") -> str:
    if format is None:
        format = OUTPUT_EXTENSIONS.get(extension(path), default)
    elif format not in FORMATS:
        raise UsageError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}.")
    if format == "parquet":
        import_arrow()  # before any work
    return format


def formatter(format: str) -> Callable[[Sentence], bytes]:
    """What gives a sentence's bytes, with the line ends after it. Not to be shared by threads."""
    conllu, conllx = PlusFormatter().format, Formatter(for_conllx=True).format
    formats: dict[str, Callable[[Sentence], bytes]] = {
        "conllu": conllu,
        "conllx": lambda sentence: conllx(as_conllx(sentence)),
        "json": lambda sentence: f"{format_json(sentence)}\n".encode(),
        "brackets": _brackets,
    }
    chosen = formats[format]

    def to_bytes(sentence: Sentence) -> bytes:
        if not isinstance(sentence, Sentence):
            raise UsageError(f"only sentences can be written, not a {type(sentence).__name__}.")
        try:
            return chosen(sentence) if sentence.forms else b""
        except (ValueError, TypeError, AttributeError, OverflowError) as error:
            raise InputError(
                f"{locate(sentence)}: cannot be written as {format}: {error}. Mend the sentence."
            ) from None

    return to_bytes


def batch_formatter(format: str) -> Callable[[SentenceBatch], bytes]:
    """`formatter`, for the batches of a parse."""
    if format != "conllu":
        to_bytes = formatter(format)
        return lambda batch: b"".join(map(to_bytes, batch.sentences()))
    plus = PlusFormatter()

    def to_conllu(batch: SentenceBatch) -> bytes:
        try:
            return plus.format_batch(batch)
        except (ValueError, TypeError):
            for sentence in batch.sentences():  # to name the one at fault
                formatter(format)(sentence)
            raise

    return to_conllu


def _brackets(sentence: Sentence) -> bytes:
    from tridep.formats.brackets import format_lines

    return format_lines(sentence).encode()
