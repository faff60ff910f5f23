"""Cutting files into parts, at the ends of sentences or paragraphs."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from tridep.formats.conll import OnFault, read_conll, refuse
from tridep.formats.decoding import line_blocks
from tridep.formats.files import FilePath, source_name
from tridep.formats.reading import as_document, open_input, read_blocks
from tridep.formats.skipping import Skipped
from tridep.formats.text import read_tokens
from tridep.formats.writing import formatter
from tridep.sentence import Passage, Sentence

PART_CHARACTERS = 500_000  # of text: about a second's work
CONLL_FACTOR = 4  # a word takes more room there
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

    def items(self, on_fault: OnFault = refuse) -> Iterable[Sentence | Passage]:
        reader = partial(read_conll, header=self.header) if self.is_conll else read_tokens
        return reader([self.text], self.source, on_fault, first_line=self.first_line)

    def digest(self) -> str:
        return hashlib.sha256(f"{self.is_conll} {self.header}{self.text}".encode()).hexdigest()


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


Part = Lines | Items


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
            line += part.count("\n")
    if text.strip():
        yield Lines(text, is_conll, source, line, header)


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
