"""What is known of words besides the treebank: a lexicon file, and counts from raw text."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from tridep.core.lexicon_file import Entry
from tridep.core.train.lexicon import read_lexicon
from tridep.core.train.raw_text import raw_items
from tridep.core.train.run import stop_if_cancelled
from tridep.formats.files import FilePath
from tridep.kernels.forms import fold_word
from tridep.sentence import Passage, Sentence

MOST_CHARACTERS = 30_000_000  # of raw text are counted
LONGEST_WORD = 40
_WORD = re.compile(r"""[("“«„\[{'*_¿¡]*(.*?)[)"”»\]}'*_,;:!?…]*""", re.DOTALL)


@dataclass
class Sources:
    """`words` counts what stands between spaces, with no mark around it but a final period.

    `after_periods` counts each word that ends in a period, with the word that follows it. That
    is a comma if one follows the period. `firsts` counts the words that begin a passage. `lemmas`
    are a teacher's, for the lemmatizer alone.
    """

    entries: list[Entry] = field(default_factory=list)
    words: Counter[str] = field(default_factory=Counter)
    after_periods: Counter[tuple[str, str]] = field(default_factory=Counter)
    firsts: Counter[str] = field(default_factory=Counter)
    lemmas: list[Entry] = field(default_factory=list)


def read_sources(
    lexicon: FilePath | None,
    raw: FilePath | None,
    encoding: str | None,
    treebank: Sequence[Sentence],
    skip_bad: bool = False,
) -> Sources:
    entries = [] if lexicon is None else read_lexicon(lexicon, encoding, treebank)
    if raw is None:
        return Sources(entries)
    items = raw_items(raw, "auto", encoding, skip_bad, lambda _: True)  # `RawText` tells of faults
    return replace(_count(_opening(items)), entries=entries)


def _opening(items: Iterator[Sentence | Passage]) -> Iterator[list[str]]:
    """The first passages of a text, split at their spaces."""
    size = 0
    for item in items:
        stop_if_cancelled()
        text = item.text if isinstance(item, Passage) else " ".join(item.forms)
        yield text.split()
        size += len(text)
        if size >= MOST_CHARACTERS:
            break


def _count(passages: Iterator[list[str]]) -> Sources:
    chunks: Counter[str] = Counter()
    firsts: Counter[str] = Counter()
    pairs: Counter[tuple[str, str]] = Counter()
    for passage in passages:
        chunks.update(passage)
        firsts.update(map(_word, passage[:1]))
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
    return Sources(words=words, after_periods=after_periods, firsts=firsts)


def _word(chunk: str) -> str:
    chunk = fold_word(chunk)
    match = None if chunk.isalpha() else _WORD.fullmatch(chunk)
    return match[1] if match else chunk
