"""What is known of words besides the treebank: a lexicon file, and counts from raw text."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from tridep.core.train.run import stop_if_cancelled
from tridep.errors import InputError, warn
from tridep.formats import stream
from tridep.formats.decoding import decode, lines
from tridep.formats.files import STANDARD, FilePath, byte_blocks, source_name
from tridep.kernels.forms import fold_word
from tridep.sentence import BLANK, Passage, Sentence

MOST_CHARACTERS = 30_000_000  # of raw text are counted
LONGEST_WORD = 40
_FEATS = re.compile(r"_|[^=|]+=[^=|]+(?:\|[^=|]+=[^=|]+)*")
_WORD = re.compile(r"""[("“«„\[{'*_¿¡]*(.*?)[)"”»\]}'*_,;:!?…]*""", re.DOTALL)
_LAYOUT = "Give FORM, LEMMA and UPOS, and FEATS if you wish, with tabs between them."


class Entry(NamedTuple):
    form: str
    lemma: str
    upos: str
    feats: str = BLANK


@dataclass
class Sources:
    """`words` counts what stands between spaces, with no mark around it but a final period.

    `after_periods` counts each word that ends in a period, with the word that follows it. That
    is a comma if one follows the period.
    """

    entries: list[Entry] = field(default_factory=list)
    words: Counter[str] = field(default_factory=Counter)
    after_periods: Counter[tuple[str, str]] = field(default_factory=Counter)


def read_sources(
    lexicon: FilePath | None,
    raw: FilePath | None,
    encoding: str | None,
    treebank: Sequence[Sentence],
) -> Sources:
    entries = [] if lexicon is None else read_lexicon(lexicon, encoding, treebank)
    if raw is None or raw == STANDARD:  # `RawText` refuses a pipe
        return Sources(entries)
    return Sources(entries, *_count(_opening(raw, encoding)))


def read_lexicon(path: FilePath, encoding: str | None, treebank: Sequence[Sentence]) -> list[Entry]:
    """The folded entries whose UPOS the treebank has. A line with `#` and no tab is a comment."""
    name, entries = source_name(path), []
    tags = {tag for sentence in treebank for tag in sentence.upos}
    strange: dict[str, int] = {}  # the first line of each tag
    for number, line in enumerate(lines(decode(byte_blocks(path), name, encoding), name), 1):
        cells = [cell.strip() for cell in line.rstrip().split("\t")]
        if len(cells) == 1 and cells[0][:1] in ("", "#"):
            continue
        if len(cells) not in (3, 4) or not all(cells):
            fault = "a column is empty" if len(cells) in (3, 4) else "expected 3 or 4 columns"
            raise InputError(f"{name}, line {number}: {fault}. {_LAYOUT}")
        if len(cells) == 4 and not _FEATS.fullmatch(cells[3]):
            raise InputError(
                f"{name}, line {number}: {cells[3]!r:.40} is not FEATS. "
                "Write them as in Number=Plur|Person=3."
            )
        if cells[2] in tags:
            entries.append(Entry(fold_word(cells[0]), fold_word(cells[1]), *cells[2:]))
        else:
            strange.setdefault(cells[2], number)
    for tag, number in list(strange.items())[:1]:
        fault = f"{name}, line {number}: the treebank has no UPOS {tag!r:.40}"
        if not entries:
            raise InputError(f"{fault}, nor any other of this lexicon. {_LAYOUT}")
        warn(f"{fault}, so such entries are left out. Use the treebank's tags.")
    if not entries:
        raise InputError(f"{name} is empty: --lexicon needs words. {_LAYOUT}")
    return entries


def _opening(path: FilePath, encoding: str | None) -> Iterator[list[str]]:
    """The first passages of a text, split at their spaces."""
    size = 0
    for item in stream(path, encoding=encoding):
        stop_if_cancelled()
        text = item.text if isinstance(item, Passage) else " ".join(item.forms)
        yield text.split()
        size += len(text)
        if size >= MOST_CHARACTERS:
            break


def _count(passages: Iterator[list[str]]) -> tuple[Counter[str], Counter[tuple[str, str]]]:
    chunks: Counter[str] = Counter()
    pairs: Counter[tuple[str, str]] = Counter()
    for passage in passages:
        chunks.update(passage)
        pairs.update([pair for pair in pairwise(passage) if pair[0][-1] == "."])
    words: Counter[str] = Counter()
    after_periods: Counter[tuple[str, str]] = Counter()
    word_of = {chunk: _word(chunk) for chunk in chunks if len(chunk) <= LONGEST_WORD}
    for chunk, word in word_of.items():
        if word:
            words[word] += chunks[chunk]
            if chunk.endswith((".,", ".;", ".:")):
                after_periods[word, ","] += chunks[chunk]
    for (chunk, following), count in pairs.items():
        if word_of.get(chunk) and word_of.get(following):
            after_periods[word_of[chunk], word_of[following]] += count
    return words, after_periods


def _word(chunk: str) -> str:
    chunk = fold_word(chunk)
    match = None if chunk.isalpha() else _WORD.fullmatch(chunk)
    return match[1] if match else chunk
