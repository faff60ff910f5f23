"""Cutting files into parts, at the ends of sentences or paragraphs."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from tridep.formats._conll import count_line_feeds
from tridep.formats.conll import OnFault, conll_batches, refuse
from tridep.formats.decoding import line_blocks
from tridep.formats.files import STANDARD, FilePath, source_name
from tridep.formats.reading import as_document, open_input, read_blocks
from tridep.formats.skipping import Skipped
from tridep.formats.text import BLANK_LINE as PARAGRAPH_END
from tridep.formats.text import VISIBLE, read_text, token_batches
from tridep.formats.writing import formatter
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import PAUSE, Passage, Sentence

PART_CHARACTERS = 500_000  # of text: about a second's work
CONLL_FACTOR = 4  # a word takes more room there
LONGEST_PARAGRAPH = 4  # parts; past that, the client divides the text into passages
LINE_END = re.compile(r"\n")
SENTENCE_END = re.compile(r'\n["0-9].*+\n(?:[ \t]*+\n)++(?="?(?:#|1[-\t "]))')
BLANK_LINE = re.compile(r"\n\n")  # for CoNLL-U Plus, whose rows may begin with anything
HEADER = re.compile(r"#[ \t]*global\.columns.*")


class Lines(NamedTuple):
    """CoNLL or tokens, left unread so that one client can keep many workers busy."""

    text: str
    is_conll: bool
    source: str
    first_line: int
    header: str = ""  # the last `# global.columns` before it

    def items(self, on_fault: OnFault = refuse) -> Iterable[SentenceBatch | Sentence | Passage]:
        reader = partial(conll_batches, header=self.header) if self.is_conll else token_batches
        return reader([self.text], self.source, on_fault, first_line=self.first_line)

    def digest(self) -> str:
        return hashlib.sha256(f"{self.is_conll} {self.header}{self.text}".encode()).hexdigest()


class Paragraphs(NamedTuple):
    """Running text, left unread. `offset` counts the characters before it in its file."""

    text: str
    source: str
    offset: int
    is_document: bool

    def items(self, on_fault: OnFault = refuse) -> Iterable[Sentence | Passage]:
        return self.followed_by(())

    def followed_by(self, blocks: Iterable[str]) -> Iterator[Sentence | Passage]:
        found = (each for each in read_text(chain([self.text], blocks)) if each is not PAUSE)
        passages = (each._replace(offset=self.offset + each.offset) for each in found)
        return as_document(passages, self.source) if self.is_document else passages

    def digest(self) -> str:
        name = self.source.encode(errors="backslashreplace") * self.is_document
        return hashlib.sha256(b"%d %b\n%b" % (self.offset, name, self.text.encode())).hexdigest()


class Items(NamedTuple):
    content: list[Sentence | Passage]
    source: str

    def items(self, on_fault: OnFault = refuse) -> Iterable[Sentence | Passage]:
        return self.content

    def digest(self) -> str:
        to_json = formatter("json")
        encoded = (
            to_json(item) if isinstance(item, Sentence) else json.dumps(item).encode()
            for item in self.content
        )
        return hashlib.sha256(b"".join(encoded)).hexdigest()


Part = Lines | Paragraphs | Items


class Place(NamedTuple):
    """Where a part's text lies in a file, for a worker that shares the disk to read it itself."""

    path: str
    start: int
    size: int
    blank: Lines | Paragraphs  # the part without its text
    digest: str

    def read(self) -> Part | None:
        """The part, unless this machine has no such file, or other bytes there."""
        if os.path.isfile(self.path):
            with suppress(OSError, UnicodeError), open(self.path, "rb") as file:
                file.seek(self.start)
                part = self.blank._replace(text=file.read(self.size).decode())
                return part if part.digest() == self.digest else None
        return None


def placed(path: FilePath, parts: Iterable[Part]) -> Iterator[tuple[Part, str, Place | None]]:
    """Each part with its digest, and with its place if the file holds its text as it is."""
    start, is_verbatim = 0, path != STANDARD
    for part in parts:
        digest, place = part.digest(), None
        if is_verbatim and not isinstance(part, Items):
            size = len(part.text) if part.text.isascii() else len(part.text.encode())
            place = Place(os.path.realpath(path), start, size, part._replace(text=""), digest)
            is_verbatim = start > 0 or place.read() is not None
            start += size
        yield part, digest, place if is_verbatim else None


def cut(
    path: FilePath,
    input: str,
    encoding: str | None,
    skip_bad: bool = False,
    is_one_of_many: bool = False,
) -> Iterator[Part]:
    found, blocks = open_input(path, input, encoding)
    source = source_name(path)
    if found in ("conllu", "conllx", "tokens"):
        return _cut_lines(blocks, found != "tokens", source)
    if found == "text":
        return _cut_paragraphs(blocks, Paragraphs("", source, 0, is_one_of_many))
    skipped = Skipped(source)
    items = skipped.among(read_blocks(blocks, found, source, skipped if skip_bad else refuse))
    return _cut_items(as_document(items, source) if is_one_of_many else items, source)


def _cut_lines(blocks: Iterator[str], is_conll: bool, source: str) -> Iterator[Lines]:
    size = PART_CHARACTERS * (CONLL_FACTOR if is_conll else 1)
    boundary = SENTENCE_END if is_conll else LINE_END
    text, line, header = "", 1, ""
    for block in line_blocks(blocks, source):
        text += block
        if is_conll and "global.columns" in block:
            boundary = BLANK_LINE
        while end := boundary.search(text, size):
            part, text = text[: end.end()], text[end.end() :]
            yield Lines(part, is_conll, source, line, header)
            if boundary is BLANK_LINE:
                header = [header, *HEADER.findall(part)][-1]
            line += count_line_feeds(part)
    if text.strip():
        yield Lines(text, is_conll, source, line, header)


def _cut_paragraphs(blocks: Iterator[str], rest: Paragraphs) -> Iterator[Part]:
    for block in blocks:
        rest = rest._replace(text=rest.text + block)
        while (start := VISIBLE.search(rest.text)) and (
            end := PARAGRAPH_END.search(rest.text, start.start() + PART_CHARACTERS)
        ):
            text = rest.text[: end.end()]
            yield rest._replace(text=text)
            rest = Paragraphs(rest.text[len(text) :], rest.source, rest.offset + len(text), False)
        if len(rest.text) > LONGEST_PARAGRAPH * PART_CHARACTERS:
            yield from _cut_items(rest.followed_by(blocks), rest.source)
            return
    if rest.text.strip():
        yield rest


def _cut_items(items: Iterator[Sentence | Passage], source: str) -> Iterator[Items]:
    content, size = [], 0
    for item in items:
        content.append(item)
        size += len(item.text)
        if size >= PART_CHARACTERS:
            yield Items(content, source)
            content, size = [], 0
    if content:
        yield Items(content, source)
