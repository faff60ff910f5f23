"""Going past malformed sentences and records, for `--skip-bad`."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import TypeVar

from tridep import limits
from tridep.errors import warn
from tridep.formats.decoding import MARKS, decode
from tridep.formats.detection import detect
from tridep.formats.faults import OnFault, tree_faults
from tridep.formats.files import FilePath, byte_blocks, extension, source_name
from tridep.formats.reading import read_blocks, read_with_pauses, stream_treebank
from tridep.sentence import Passage, Sentence

LINES_LISTED = 1_000
Item = TypeVar("Item")


class Skipped:
    """The sentences of one source that were left out. A reader calls it with each one's fault."""

    def __init__(self, source: str, unit: str = "sentence", lost: str = "") -> None:
        self.source, self.unit, self.lost = source, unit, lost or unit
        self.count = 0
        self.lines: list[str] = []

    def __call__(self, fault: str) -> bool:
        self.count += 1
        line = re.match(r", line (\d+)", fault.removeprefix(self.source))
        if line and len(self.lines) < LINES_LISTED:
            self.lines.append(line[1])
        warn(f"{fault} The {self.lost} is skipped.")
        return True

    def among(self, items: Iterable[Item], *, need_trees: bool = False) -> Iterator[Item]:
        """`items`, and at their end the report. `need_trees` leaves out cycles and the like."""
        for item in items:
            is_tested = need_trees and isinstance(item, Sentence)
            if is_tested and (fault := next(tree_faults(item), "")):  # type: ignore[arg-type]
                self(fault)
            else:
                yield item
        if self.count:
            warn(self.report())

    def report(self) -> str:
        plural = "s" * (self.count > 1)
        lines = ", ".join(self.lines) + ", ..." * (self.count > len(self.lines))
        where = f", at line{plural} {lines}" if self.lines else ""
        return f"{self.source}: skipped {self.count:,} malformed {self.unit}{plural}{where}."


def read_sound(
    blocks: Iterator[str], input: str, source: str, need_trees: bool = False
) -> Iterator[Sentence | Passage]:
    """`read_with_pauses`, without the malformed sentences."""
    skipped = Skipped(source)
    return skipped.among(read_with_pauses(blocks, input, source, skipped), need_trees=need_trees)


def sound_trees(
    treebank: FilePath | Iterable[Sentence], encoding: str | None
) -> Iterator[Sentence]:
    """The sentences that can be read, and whose heads make a tree."""
    if not isinstance(treebank, str | os.PathLike):
        return Skipped("the treebank").among(treebank, need_trees=True)
    skipped = Skipped(source_name(treebank))
    sentences = stream_treebank(treebank, encoding=encoding, on_fault=skipped)
    return skipped.among(sentences, need_trees=True)


def stream_past_faults(
    path: FilePath, source: str, input: str, encoding: str | None, on_fault: OnFault
) -> Iterator[Sentence | Passage]:
    """`stream`, where a line that is no text is a fault like any other, and reads as blank."""
    blocks = _text_lines(byte_blocks(path), source, encoding or "utf-8", on_fault)
    text = decode(blocks, source, encoding)
    found, text = detect(text, extension(path)) if input == "auto" else (input, text)
    return read_blocks(text, found, source, on_fault)


def _text_lines(
    blocks: Iterator[bytes], source: str, codec: str, on_fault: OnFault
) -> Iterator[bytes]:
    """UTF-16 and UTF-32 pass as they are, since their lines cannot be told by single bytes."""
    head = next(blocks, b"")
    codec = next((name for mark, name in MARKS.items() if head.startswith(mark)), codec)
    blocks = chain([head], blocks)
    if b"a\n".decode(codec, "replace") != "a\n":
        yield from blocks
        return
    rest, done = b"", 0
    for block in chain(blocks, [None]):
        lines = (rest + (block or b"")).splitlines(keepends=True)
        rest = lines.pop()[-limits.LINE_CHARACTERS :] if lines and block is not None else b""
        for i, line in enumerate(lines):
            if not _is_text(line, codec):
                on_fault(f"{source}, line {done + i + 1}: this is not a line of {codec} text.")
                lines[i] = b"\n"
        done += len(lines)
        if lines:
            yield b"".join(lines)


def _is_text(line: bytes, codec: str) -> bool:
    for name in ("utf-8", codec):  # `decode` chooses between the two
        with suppress(UnicodeError):
            return len(line) < limits.LINE_CHARACTERS and "\0" not in line.decode(name)
    return False
