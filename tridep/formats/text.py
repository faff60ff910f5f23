"""Plain text: running text, a sentence a line, or a tokenised sentence a line."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from tridep import limits
from tridep.formats._conll import count_line_feeds
from tridep.formats.decoding import line_blocks, overlong_word
from tridep.formats.faults import OnFault, refuse
from tridep.formats.items import unbatched
from tridep.kernels.forms import Lines
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import PAUSE, Passage, Sentence

PASSAGE_CHARACTERS = 20_000  # about one batch, since each thread has a few batches in memory
NEW_PARAGRAPH = ("# newpar",)
VISIBLE = re.compile(r"\S")
BLANK_LINE = re.compile(r"[\r\n](?:(?<=\r)\n)?+[^\S\r\n]*+[\r\n]")
_BLANK_LINE_OF_FEEDS = re.compile(r"\n[^\S\n]*+\n")  # the same without \r, and far quicker to seek
LINE = re.compile(r"[^\r\n]+")
MARKS_AT_STARTS = re.compile("(?m)^\ufeff+")  # as in joined files
CUTS = [  # best first; each matches up to the last place of its kind
    re.compile(f"(?s:.*){place}")
    for place in (
        r"""(?:[.!?…]["'”’»)]?[\r\n]|[。！？][”’」』）]*+(?=.))""",
        r"""[.!?…।؟۔]["'”’»)]?\s(?=[^a-z])""",
        r"""[.!?…]\s""",
        r"[\r\n]",
        r"\s",
    )
]


# White space, a pause, or the fields of a passage that come before its white space.
Piece = str | tuple[Any, ...]


def passages(
    text: str,
    index: int | None = None,
    *,
    doc_id: str | None = None,
    meta: dict[str, Any] | None = None,
    opening: tuple[str, ...] = (),
) -> Iterator[Passage]:
    """The paragraphs of `text`, a very long one in pieces.

    `index` numbers the text, and the first paragraph gets the `opening` comments.
    """
    if len(text) < PASSAGE_CHARACTERS and text.isprintable() and (line := text.strip()):
        start, comments = text.index(line[0]), opening + NEW_PARAGRAPH  # one line needs no search
        spaces = text[:start], text[start + len(line) :]
        return iter([Passage(line, start, False, comments, index, doc_id, meta, *spaces)])
    return read_text([text] if text else [], index, doc_id=doc_id, meta=meta, opening=opening)


def read_text(
    blocks: Iterable[str],
    index: int | None = None,
    *,
    doc_id: str | None = None,
    meta: dict[str, Any] | None = None,
    opening: tuple[str, ...] = (),
) -> Iterator[Passage]:
    """`passages`, for text in blocks. The result is the same however they fall."""
    return _with_spaces(_paragraphs(blocks, opening + NEW_PARAGRAPH, (index, doc_id, meta)))


def _with_spaces(pieces: Iterable[Piece]) -> Iterator[Passage]:
    """White space goes to the passage before it, unless there is none or a pause sent that on."""
    held: tuple[Any, ...] = ()
    space = ""
    for piece in pieces:
        if isinstance(piece, str):
            space += piece
            continue
        if held:
            yield Passage._make((*held, space, None))
            held, space = (), ""
        if piece is PAUSE:
            yield PAUSE
        else:
            held, space = (*piece, space), ""
    if held:
        yield Passage._make((*held, space, None))


def _paragraphs(
    blocks: Iterable[str], comments: tuple[str, ...], document: tuple[Any, ...]
) -> Iterator[Piece]:
    text, offset = "", 0
    for block in chain(blocks, [None]):
        size = len(text := text + (block or ""))
        text += "\n\n" * (block is None)
        end, blank_line = 0, BLANK_LINE if "\r" in text else _BLANK_LINE_OF_FEEDS
        while True:
            visible = VISIBLE.search(text, end)
            start = visible.start() if visible else size
            yield text[end:start]
            limit = start + PASSAGE_CHARACTERS
            if visible and (blank := blank_line.search(text, start, limit)):
                paragraph = text[start : blank.start()].rstrip()
            elif len(text) >= limit:
                paragraph, blank = text[start : _cut(text, start, limit)].rstrip(), None
            else:
                break
            yield paragraph, offset + start, False, comments, *document
            end, comments = start + len(paragraph), NEW_PARAGRAPH if blank else ()
        text, offset = text[start:], offset + start
        if block == "":
            yield PAUSE


def _cut(text: str, start: int, limit: int) -> int:
    matches = (cut.match(text, (start + limit) // 2, limit) for cut in CUTS)
    return next((match.end() for match in matches if match), limit)


def read_lines(blocks: Iterable[str], source: str) -> Iterator[Passage]:
    """A passage for each line that is not blank. Its `doc_id` is the line's number."""
    return _with_spaces(_lines(blocks, source))


def _lines(blocks: Iterable[str], source: str) -> Iterator[Piece]:
    raw: list[str] = []  # offsets need the line ends as they were

    def remembered() -> Iterator[str]:
        for block in blocks:
            raw.append(block)
            yield block

    offset = number = 0
    for whole_lines in line_blocks(remembered(), source):
        text, end = "".join(raw), 0
        matches = LINE.finditer(text)
        for line in whole_lines.split("\n")[:-1]:
            number += 1
            stop = next(matches).end() if line else 0
            if sentence := line.strip():
                start = stop - len(line.lstrip())
                yield text[end:start]
                yield sentence, offset + start, True, (), None, str(number), None
                end = start + len(sentence)
        stop = max(end, text.rfind("\n") + 1, text.rfind("\r") + 1)
        yield text[end:stop]
        raw[:], offset = [text[stop:]], offset + stop
        if not whole_lines:
            yield PAUSE
    yield "".join(raw)


def read_tokens(
    blocks: Iterable[str], source: str, on_fault: OnFault = refuse, *, first_line: int = 1
) -> Iterator[Sentence | Passage]:
    return unbatched(token_batches(blocks, source, on_fault, first_line=first_line))


def token_batches(
    blocks: Iterable[str], source: str, on_fault: OnFault = refuse, *, first_line: int = 1
) -> Iterator[SentenceBatch | Passage]:
    for block in line_blocks(blocks, source):
        lines = Lines(MARKS_AT_STARTS.sub("", block) if "\ufeff" in block else block)
        batch, first = SentenceBatch.of_lines(lines, source, first_line), 0
        for i in range(len(batch)) if lines.longest_word > limits.WORD_CHARACTERS else ():
            if fault := overlong_word(batch.part(i, i + 1).column("forms")):
                yield batch.part(first, i)
                on_fault(f"{source}, line {batch.headings[i].line}: {fault}")
                first = i + 1
        yield (batch.part(first, len(batch)) if first else batch) if block else PAUSE
        first_line += count_line_feeds(block)
