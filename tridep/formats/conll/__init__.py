"""CoNLL-U and its kin. CoNLL-X's PHEAD and PDEPREL are kept as `deps` and `misc`.

The compiled scanner takes clean sentences. Where it stops, `LineReader` takes one sentence: it
mends what has only one reading, and reports the rest.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any

from tridep.formats._conll import Scanner
from tridep.formats.conll.lines import PLAIN, LineReader, OnRepair, is_blank
from tridep.formats.conll.rows import saved_confidences
from tridep.formats.decoding import line_blocks
from tridep.formats.faults import OnFault, refuse
from tridep.formats.items import unbatched
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import PAUSE, Passage, Sentence

CARRIED_BYTES = 1 << 15  # of a sentence that the next block completes


def read_conll(
    blocks: Iterable[str], source: str, on_fault: OnFault = refuse, **options: Any
) -> Iterator[Sentence | Passage]:
    return unbatched(conll_batches(blocks, source, on_fault, **options))


def conll_batches(
    blocks: Iterable[str],
    source: str,
    on_fault: OnFault = refuse,
    *,
    on_repair: OnRepair | None = None,
    first_line: int = 1,
    header: str = "",
) -> Iterator[SentenceBatch | Sentence | Passage]:
    """Clean sentences come in batches. If `on_fault` returns, reading goes on after the fault.

    `on_repair` hears of every repair, the silent ones too. A part of a file needs its
    `first_line`, and the last `# global.columns` before it as its `header`.
    """
    scanner = Scanner(source, strict=on_repair is not None)
    reader = LineReader(source, on_fault, on_repair)
    reader.take_header(header, first_line)
    line, reader.has_begun = first_line, first_line > 1
    data, start = b"", 0
    for block in chain(line_blocks(blocks, source), [None]):
        data, start = data[start:] + (block or "").encode(), 0
        while start < len(data):
            if not (reader.rows or reader.comments) and reader.layout == PLAIN:
                first, (batch, start, line) = start, scanner.scan(data, start, line)
                if batch:
                    if data.find(b"Confidence=", first, start) >= 0:
                        _read_confidences(batch)
                    reader.begin()
                    yield batch
                may_go_on = block and len(data) - start < CARRIED_BYTES
                if start == len(data) or (may_go_on and data.find(b"\n\n", start) < 0):
                    break
            end = data.index(b"\n", start)
            whole = data[start:end].decode()
            text = whole.lstrip("\ufeff ")  # joined files have marks inside
            if reader.ends_before(text):
                yield from reader.finish()
            else:
                if whole.strip("\ufeff \x1a") != whole or (whole and is_blank(whole)):
                    reader.tidy(line, "removed white space or a mark at the edge of a line.")
                yield from reader.take(text, line)
                start, line = end + 1, line + 1
        if not block and reader.gap:
            yield from reader.finish()
        if block == "":
            yield PAUSE
    yield from reader.close()


def _read_confidences(batch: SentenceBatch) -> None:
    misc, batch.confidences = batch.column("misc"), []
    for first, stop in pairwise(batch.offsets.tolist()):
        batch.confidences += saved_confidences(misc[first:stop]) or [None] * (stop - first)
