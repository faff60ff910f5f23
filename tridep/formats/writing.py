"""From sentences to a path, in any format."""

from collections.abc import Callable, Iterable

from tridep.errors import InputError, UsageError
from tridep.formats._conll import Formatter
from tridep.formats.conll import PlusFormatter, as_conllx
from tridep.formats.detection import EXTENSIONS
from tridep.formats.files import FilePath, extension, writing
from tridep.formats.json_lines import format_json
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Sentence, locate

FORMATS = ("conllu", "conllx", "json", "brackets")


def write(sentences: Iterable[Sentence], path: FilePath, *, format: str | None = None) -> None:
    """Write `sentences` as conllu, conllx, json or brackets. A failure leaves `path` as it was.

    The format defaults to that of the extension, or else CoNLL-U. A `.gz` name is gzipped, and
    the path `-` is standard output.
    """
    to_bytes = formatter(choose_format(format, path))
    with writing(path) as file:
        for sentence in [sentences] if isinstance(sentences, Sentence) else sentences:
            file.write(to_bytes(sentence))


def write_batches(batches: Iterable[SentenceBatch], path: FilePath, *, format: str) -> None:
    to_bytes = batch_formatter(format)
    with writing(path) as file:
        for batch in batches:
            file.write(to_bytes(batch))


def choose_format(format: str | None, path: FilePath, default: str = "conllu") -> str:
    if format is None:
        return EXTENSIONS.get(extension(path), default)
    if format not in FORMATS:
        raise UsageError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}.")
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
    from tridep.formats.brackets import format_brackets

    return f"{format_brackets(sentence).rstrip()}\n".encode()
