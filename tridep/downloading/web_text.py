"""Raw text from CC-100: a clean sample of the documents at the start of a language's file."""

import io
import lzma
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from tridep.catalogue.web_text import OWN_TEXT
from tridep.downloading.fetching import Body, Damaged, Host
from tridep.errors import InputError
from tridep.progress import Progress, Report
from tridep.sentence import Sentence, spell

HOST = Host("TRIDEP_TEXT_URL", "https://data.statmt.org/cc-100")
XZ = b"\xfd7zXZ\0"
SPARE = 1.25  # words kept for each to be labelled, since some sentences are overlong or repeats
CHOICE = 3  # times as much clean text is read as is kept, so that more documents have a share
MOST_WASTE = 20  # lines that are read for each clean one, past which the rest is given up
TRIAL_LINES = 200_000  # are read before that is judged
LEAST_WORDS = 4  # of a paragraph
LONGEST_LINE = 20_000  # bytes
COMMON_LETTERS = 0.99  # of the treebank's letters, by use; strays from other scripts are rarer
LEAST_LETTERS = 0.6  # of a paragraph's visible characters must be such
STYLE_SENTENCES = 5000
# Control characters, addresses, markup, tables and long runs of one character
_JUNK = re.compile(r"[\0-\x08\x0e-\x1f\x7f-\x9f\ufffd{}|]|://|www\.|</?[a-z]|&\w+;|(.)\1{9}")
_NO_LETTERS = re.compile(r"[\W\d_]+")


class Style(NamedTuple):
    """How a treebank is written. `strange` matches all but its common letters, in lower case."""

    strange: re.Pattern[str]
    word_length: float  # in characters, with spaces

    @classmethod
    def of(cls, treebank: list[Sentence]) -> "Style":
        sample = treebank[:: 1 + len(treebank) // STYLE_SENTENCES]
        text = unicodedata.normalize("NFC", " ".join(map(spell, sample)).lower())
        uses = Counter(text).most_common()
        letters = {c: n for c, n in uses if unicodedata.category(c)[0] in "LM"}
        beyond_ascii = {c: n for c, n in letters.items() if not c.isascii()}
        if 2 * sum(beyond_ascii.values()) > sum(
            letters.values()
        ):  # every script borrows Latin names
            letters = beyond_ascii
        most, before = COMMON_LETTERS * sum(letters.values()), accumulate([0, *letters.values()])
        common = "".join(letter for letter, total in zip(letters, before) if total < most)
        return cls(re.compile(f"[^{common or 'a-z'}]+"), len(text) / sum(map(len, sample)))

    def fits(self, paragraph: str) -> bool:
        """Whether it is running text, in the treebank's script."""
        words = paragraph.split()
        letters = len(self.strange.sub("", visible := "".join(words)))
        return (
            len(paragraph) >= LEAST_WORDS * self.word_length
            and letters >= LEAST_LETTERS * len(visible)
            and 3 * len(set(words)) > len(words)
            and not _JUNK.search(paragraph)
        )


def text_path(code: str) -> str:
    return f"{code}.txt.xz"


def fetch_text(code: str, style: Style, words: int, report: Report) -> bytes:
    """Paragraphs with blank lines between them: enough to label so many `words`, if there are."""
    size = int(SPARE * words * style.word_length)

    def read(body: Body) -> list[list[str]]:
        stream = _Resumed(HOST.require_start(body, XZ, "an .xz file"), body)
        try:
            with lzma.open(stream) as file:  # type: ignore[call-overload]
                return _clean_documents(_lines(file), style, CHOICE * size, report)
        except (lzma.LZMAError, EOFError):
            raise Damaged from None

    documents = HOST.fetch(text_path(code), read, report)
    if not documents:
        raise InputError(
            f"{text_path(code)} has next to no running text in the treebank's script. {OWN_TEXT}"
        )
    return "".join(paragraph + "\n\n" for paragraph in _spread(documents, size)).encode()


class _Resumed(io.RawIOBase):
    """A body, with the bytes that were already read from it."""

    def __init__(self, start: bytes, body: Body) -> None:
        self.start, self.body = start, body

    def read(self, size: int = -1) -> bytes:
        start, self.start = self.start, b""
        return start or self.body.read(size)


def _lines(file: Any) -> Iterator[str]:
    """Each with its spaces tidied. An overlong or undecodable one comes with U+FFFD, as junk."""
    was_whole = True
    for line in iter(partial(file.readline, LONGEST_LINE), b""):
        is_whole = len(line) < LONGEST_LINE or line.endswith(b"\n")
        text = line.decode(errors="replace") if was_whole and is_whole else "\ufffd"
        yield unicodedata.normalize("NFC", " ".join(text.split()))
        was_whole = is_whole


def _clean_documents(
    lines: Iterable[str], style: Style, size: int, report: Report
) -> list[list[str]]:
    """The first `size` characters that are neither junk nor, but for their numbers, repeats."""
    documents: list[list[str]] = [[]]
    seen: set[str] = set()
    total = 0
    for number, line in enumerate(lines, 1):
        if not line and documents[-1]:
            documents.append([])
        elif (letters := _NO_LETTERS.sub("", line).lower()) not in seen and style.fits(line):
            seen.add(letters)
            documents[-1].append(line)
            total += len(line)
        if total >= size or number > TRIAL_LINES + MOST_WASTE * len(seen):
            break
        if number % 1000 == 0:
            report(Progress("fetching text (thousands of characters)", total // 1000, size // 1000))
    return list(filter(None, documents))


def _spread(documents: list[list[str]], size: int) -> list[str]:
    """About `size` characters, with an equal share for each document that can fill it.

    A document's paragraphs are taken in the order of their hashes, since it may open with a menu.
    """
    ranked: list[tuple[int, tuple[int, str]]] = []
    for document in documents:
        hashed = sorted((zlib.crc32(paragraph.encode()), paragraph) for paragraph in document)
        ranked += zip(accumulate((len(paragraph) for _, paragraph in hashed), initial=0), hashed)
    paragraphs = [paragraph for _, (_, paragraph) in sorted(ranked)]
    before = accumulate(map(len, paragraphs), initial=0)
    return [paragraph for paragraph, total in zip(paragraphs, before) if total < size]
