"""Word vectors as word2vec, fastText and GloVe write them as text."""

from itertools import islice

import numpy as np

from tridep.arrays import F32
from tridep.errors import InputError
from tridep.formats.decoding import decode, lines
from tridep.formats.files import FilePath, byte_blocks, source_name

MOST_WORDS = 200_000  # the commonest come first
_LAYOUT = "Give a word and its numbers on each line, as in a .vec file and not a .bin."


def read_vectors(path: FilePath, encoding: str | None) -> tuple[list[str], F32]:
    """A first line may give the number of words and the width. A word may hold spaces."""
    name, width = source_name(path), 0
    words, rows = [], []
    text = lines(decode(byte_blocks(path), name, encoding), name)
    for number, line in islice(enumerate(text, 1), MOST_WORDS + 1):
        cells = line.replace("\t", " ").rstrip(" ").split(" ")
        if number == 1 and len(cells) == 2 and all(map(str.isdecimal, cells)):
            width = int(cells[1])
        elif line.strip():
            width = width or len(cells) - 1
            try:
                with np.errstate(over="ignore"):
                    row = np.array(cells[-width:], np.float32)
            except ValueError:
                row = np.empty(0, np.float32)
            if not (len(cells) > len(row) == width > 0 and (np.abs(row) < 1e9).all()):
                count = f"{width:,} " * (width > 0)
                raise InputError(
                    f"{name}, line {number}: expected a word and {count}numbers. {_LAYOUT}"
                )
            words.append(" ".join(cells[:-width]))
            rows.append(row)
    if not rows:
        raise InputError(f"{name} has no vectors. {_LAYOUT}")
    return words, np.array(rows)
