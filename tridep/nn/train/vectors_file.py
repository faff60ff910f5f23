"""Word vectors as word2vec, fastText and GloVe write them as text."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from tridep.arrays import F32
from tridep.errors import InputError, warn
from tridep.formats.decoding import decode, lines
from tridep.formats.files import FilePath, byte_blocks, source_name

MOST_WORDS = 200_000  # the commonest come first
_LAYOUT = "Give a word and its numbers on each line, as in a .vec file and not a .bin."
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
# word2vec cuts a long word after so many bytes, even in the middle of a character.
_CUT_CHARACTER = re.compile(
    rb"[\xc2-\xf4](?:(?<=[\xe0-\xf4])[\x80-\xbf]|(?<=[\xf0-\xf4])[\x80-\xbf]{2})?"
    rb"(?=[ \t][-+.0-9])"
)
_CUT_MARK = "\ufffd"


def read_vectors(path: FilePath, encoding: str | None) -> tuple[list[str], F32]:
    """A first line may give the number of words and the width. A word may hold spaces."""
    name, promised, width, found = source_name(path), 0, 0, 0
    words, rows = [], []
    blocks = byte_blocks(path) if encoding else _with_cuts_marked(byte_blocks(path))
    for number, line in enumerate(lines(decode(blocks, name, encoding), name), 1):
        if not line.strip():
            continue
        cells = line.replace("\t", " ").rstrip(" ").split(" ")
        if not width and len(cells) == 2 and all(map(str.isdecimal, cells)):
            promised, width = map(int, cells)
            continue
        width = width or len(cells) - 1
        word, row = " ".join(cells[:-width]), _numbers(cells[-width:])
        has_spare = len(cells) > width + 1 and _NUMBER.fullmatch(cells[-width - 1])
        if not len(cells) > len(row) == width > 0 or (has_spare and line.find("\t") != len(word)):
            count = f"{width:,} " * (width > 0)
            raise InputError(
                f"{name}, line {number}: expected a word and {count}numbers. {_LAYOUT}"
            )
        found += 1
        if not word.endswith(_CUT_MARK):
            words.append(word)
            rows.append(row)
        if len(rows) == MOST_WORDS:
            return words, np.array(rows)
    if not rows:
        raise InputError(f"{name} has no vectors. {_LAYOUT}")
    if found < promised:
        warn(
            f"{name}, line {number}: the file ends after {found:,} vectors, and its header says "
            f"{promised:,}. Copy it again, unless you cut it short on purpose."
        )
    return words, np.array(rows)


def _numbers(cells: list[str]) -> F32:
    """None at all, unless each cell is a number of a sane size."""
    with suppress(ValueError), np.errstate(over="ignore"):
        row = np.array(cells, np.float32)
        if (np.abs(row) < 1e9).all():
            return row
    return np.empty(0, np.float32)


def _with_cuts_marked(blocks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        data = rest + block
        end = data.rfind(b"\n") + 1 or len(data)
        yield _CUT_CHARACTER.sub(_CUT_MARK.encode(), data[:end])
        rest = data[end:]
    yield _CUT_CHARACTER.sub(_CUT_MARK.encode(), rest)
