"""From tokenised lines straight to CoNLL-U, with no object for a word. The bytes are the same."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from tridep import limits
from tridep.core.analyzer import BATCH_WORDS, Request
from tridep.core.batching import CHARACTERS_A_WORD
from tridep.core.threads import Steps, map_in_order, thread_count
from tridep.dependency.analyzer import DependencyAnalyzer
from tridep.formats._conll import Formatter, count_line_feeds
from tridep.formats.decoding import line_blocks
from tridep.formats.text import read_tokens
from tridep.kernels.forms import Lines
from tridep.kernels.text.writing import Writer
from tridep.pipeline.naming import Namer
from tridep.pipeline.pipeline import Pipeline
from tridep.sentence import Sentence

CHUNK_WORDS = 12_000  # words take less room here, and each chunk must warm the cache anew


class Source(NamedTuple):
    """Text with one tokenised sentence a line."""

    blocks: Iterable[str]
    name: str
    first_line: int = 1


class _Chunk(NamedTuple):
    """Whole lines, or none where a pipe paused."""

    text: str
    source: str
    first_line: int


class Direct:
    """One stream of output, whose ids begin with `prefix`."""

    def __init__(self, pipeline: Pipeline, prefix: str = "") -> None:
        assert isinstance(pipeline.analyzer, DependencyAnalyzer)
        self.pipeline, self.analyzer, self.prefix = pipeline, pipeline.analyzer, prefix
        tagset = self.analyzer.tagger.tagset
        tags = list(map("\t".join, zip(tagset.upos, tagset.xpos, tagset.feats)))
        self.writer = Writer(tags, self.analyzer.labels, prefix)
        self.count = 0

    def parse(self, sources: Iterable[Source], threads: int | None) -> Iterator[bytes]:
        """The output in pieces. An empty one says that all the input so far is answered."""
        chunks = chain.from_iterable(map(self._chunks, sources))
        for has_text, burst in groupby(chunks, lambda chunk: bool(chunk.text)):
            yield from map_in_order(self._work, burst, thread_count(threads)) if has_text else [b""]

    def _chunks(self, source: Source) -> Iterator[_Chunk]:
        words, line = self.analyzer.batch_words, source.first_line
        most = CHARACTERS_A_WORD * (CHUNK_WORDS if words == BATCH_WORDS else words)
        for block in line_blocks(source.blocks, source.name):
            start, size = 0, len(block) // (len(block) // most + 1)
            while True:
                end = block.find("\n", start + size) + 1 or len(block)
                yield _Chunk(text := block[start:end], source.name, line)
                start, line = end, line + count_line_feeds(text)
                if end == len(block):
                    break

    def _work(self, chunk: _Chunk) -> Steps[bytes]:
        """Chunks are begun in their order, so each can take the next numbers."""
        lines, before = Lines(chunk.text), self.count
        if _is_past_limits(lines) or "\ufeff" in chunk.text:
            return (yield from self._through_sentences(chunk))
        self.count += len(lines.offsets) - 1
        return (yield partial(self._parse, lines, before)) if len(lines) else b""

    def _parse(self, lines: Lines, before: int) -> bytes:
        batch, lemmas = self.analyzer.annotate(lines, lines.offsets)
        return self.writer.write(lines, lemmas, batch.atoms, batch.offsets, before)

    def _through_sentences(self, chunk: _Chunk) -> Steps[bytes]:
        items = read_tokens([chunk.text], chunk.source, first_line=chunk.first_line)
        sentences, namer = (
            [item for item in items if isinstance(item, Sentence)],
            Namer(self.prefix),
        )
        namer.place, self.count = self.count, self.count + len(sentences)
        parsed = yield from self.pipeline.run(sentences, Request())
        return b"".join(map(Formatter().format, namer.name(parsed)))


def _is_past_limits(lines: Lines) -> bool:
    words = np.diff(lines.offsets).max(initial=0)
    return words > limits.SENTENCE_WORDS or lines.longest_word > limits.WORD_CHARACTERS
