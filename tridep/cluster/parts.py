"""Cutting files into parts, at the ends of sentences or paragraphs."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, count
from typing import Any, NamedTuple

from tridep.formats._conll import count_line_feeds
from tridep.formats.conll import conll_batches
from tridep.formats.decoding import line_blocks
from tridep.formats.documents.comments import followed, one_line, opened
from tridep.formats.documents.corpus import Corpus, Opened, numbered
from tridep.formats.documents.kinds import RECORDS
from tridep.formats.faults import OnFault, refuse
from tridep.formats.files import STANDARD, FilePath
from tridep.formats.text import BLANK_LINE as PARAGRAPH_END
from tridep.formats.text import VISIBLE, read_text, token_batches
from tridep.formats.writing import formatter
from tridep.sentence import PAUSE, Passage, Sentence

PART_CHARACTERS = 500_000  # of text: about a second's work
CONLL_FACTOR = 4  # a word takes more room there
LONGEST_PARAGRAPH = 4  # parts; past that, the client divides the text into passages
LINE_END = re.compile(r"\n")
SENTENCE_END = re.compile(r'\n["0-9].*+\n(?:[ \t]*+\n)++(?="?(?:#|1[-\t "]))')
BLANK_LINE = re.compile(r"\n\n")  # for CoNLL-U Plus, whose rows may begin with anything
NEWDOC = re.compile(r"^#\s*newdoc\b.*\n(?:#.*\n)*", re.MULTILINE)
HEADER = re.compile(r"#[ \t]*global\.columns.*")


class LinePart(NamedTuple):
    """CoNLL or tokens, left unread so that one client can keep many workers busy."""

    text: str
    is_conll: bool
    source: str
    first_line: int
    header: str = ""  # the last `# global.columns` before it
    opening: str = ""  # the comments of the last `# newdoc` before it
    prefix: str = ""  # of the ids of tokenised lines

    def items(self, on_fault: OnFault = refuse) -> Iterable[Any]:
        arguments, line = ([self.text], self.source, on_fault), self.first_line
        if not self.is_conll:
            return numbered(token_batches(*arguments, first_line=line), self.prefix)
        batches = conll_batches(*arguments, first_line=line, header=self.header)
        return followed(batches, self.opening.split("\n"))

    def digest(self) -> str:
        ids = self.opening if self.is_conll else f"{self.prefix}{self.first_line}"
        return _digest(f"{self.is_conll} {self.header}\n{ids}\n{self.text}")


class Paragraphs(NamedTuple):
    """Running text, left unread. `offset` counts the characters before it in its file."""

    text: str
    source: str
    offset: int
    opening: tuple[str, ...] = ()  # the first comments

    def items(self, on_fault: OnFault = refuse) -> Iterable[Sentence | Passage]:
        return self.followed_by(())

    def followed_by(self, blocks: Iterable[str]) -> Iterator[Sentence | Passage]:
        name = one_line(self.source)
        found = read_text(chain([self.text], blocks), doc_id=name, opening=self.opening)
        return (p._replace(offset=self.offset + p.offset) for p in found if p is not PAUSE)

    def digest(self) -> str:
        return _digest(f"{self.offset} {self.source!r} {self.opening}\n{self.text}")


class Items(NamedTuple):
    content: list[Sentence | Passage]
    source: str
    has_records: bool = False  # whole ones, which name their own sentences

    def items(self, on_fault: OnFault = refuse) -> Iterable[Sentence | Passage]:
        return self.content

    def digest(self) -> str:
        to_json = formatter("json")
        encoded = (
            to_json(item) if isinstance(item, Sentence) else repr(item).encode()
            for item in self.content
        )
        return hashlib.sha256(b"".join(encoded)).hexdigest()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


Part = LinePart | Paragraphs | Items


class Place(NamedTuple):
    """Where a part's text lies in a file, for a worker that shares the disk to read it itself."""

    path: str
    start: int
    size: int
    blank: LinePart | Paragraphs  # the part without its text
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


def cut_and_placed(corpus: Corpus) -> Iterator[tuple[Part, str, Place | None]]:
    records = count()
    for file in corpus.opened():
        yield from placed(file.path, _cut(corpus, file, records))


def _cut(corpus: Corpus, file: Opened, records: Iterator[int]) -> Iterator[Part]:
    if file.kind in ("conllu", "conllx", "tokens"):
        return _cut_lines(file.blocks, file.kind != "tokens", file.source, corpus.prefix(file))
    if file.kind == "text":
        return _cut_paragraphs(file.blocks, Paragraphs("", file.source, 0, corpus.opening(file)))
    items = (item for item in corpus.items_of(file, records) if item is not PAUSE)
    return _cut_items(items, file.source, file.kind in RECORDS)


def _cut_lines(
    blocks: Iterator[str], is_conll: bool, source: str, prefix: str
) -> Iterator[LinePart]:
    size = PART_CHARACTERS * (CONLL_FACTOR if is_conll else 1)
    boundary = SENTENCE_END if is_conll else LINE_END
    text, line, header, opening = "", 1, "", ""
    for block in line_blocks(blocks, source):
        text += block
        if is_conll and "global.columns" in block:
            boundary = BLANK_LINE
        while end := boundary.search(text, size):
            part, text = text[: end.end()], text[end.end() :]
            yield LinePart(part, is_conll, source, line, header, opening, prefix)
            if boundary is BLANK_LINE:
                header = [header, *HEADER.findall(part)][-1]
            if is_conll and (last := part.rfind("newdoc")) >= 0:
                near = NEWDOC.findall(part, part.rfind("\n", 0, last) + 1)
                opening = (near or [opening, *NEWDOC.findall(part)])[-1]
            line += count_line_feeds(part)
    if text.strip():
        yield LinePart(text, is_conll, source, line, header, opening, prefix)


def _cut_paragraphs(blocks: Iterator[str], rest: Paragraphs) -> Iterator[Part]:
    for block in blocks:
        rest = rest._replace(text=rest.text + block)
        while end := _next_paragraph(rest.text):
            text = rest.text[:end]
            yield rest._replace(text=text)
            rest = Paragraphs(rest.text[len(text) :], rest.source, rest.offset + len(text))
        if len(rest.text) > LONGEST_PARAGRAPH * PART_CHARACTERS:
            yield from _cut_items(rest.followed_by(blocks), rest.source)
            return
    if rest.text.strip():
        yield rest


def _next_paragraph(text: str) -> int:
    """The start of the first paragraph past a part's size, or 0. Space stays before it."""
    start = VISIBLE.search(text)
    end = start and PARAGRAPH_END.search(text, start.start() + PART_CHARACTERS)
    following = end and VISIBLE.search(text, end.end())
    return following.start() if following else 0


def _cut_items(
    items: Iterator[Sentence | Passage], source: str, has_records: bool = False
) -> Iterator[Items]:
    content: list[Sentence | Passage] = []
    size = 0
    for item in items:
        if size >= PART_CHARACTERS and (not has_records or opened(item.comments)):
            yield Items(content, source, has_records)
            content, size = [], 0
        content.append(item)
        size += len(item.text)
    if content:
        yield Items(content, source, has_records)
