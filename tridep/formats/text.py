"""Plain text: running text, a sentence a line, or a tokenised sentence a line."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from tridep import limits
from tridep.formats.conll import OnFault, refuse
from tridep.formats.decoding import line_blocks, overlong_word
from tridep.sentence import PAUSE, Passage, Sentence

PASSAGE_CHARACTERS = 20_000  # about one batch, since each thread has a few batches in memory
NEW_PARAGRAPH = ("# newpar",)
VISIBLE = re.compile(r"\S")
BLANK_LINE = re.compile(r"[\r\n](?:(?<=\r)\n)?+[^\S\r\n]*+[\r\n]")
LINE = re.compile(r"[^\r\n]+")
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


def passages(text: str, index: int | None = None) -> Iterator[Passage]:
    """The paragraphs of `text`, a very long one in pieces. `index` numbers the text."""
    if len(text) < PASSAGE_CHARACTERS and text.isprintable() and (line := text.strip()):
        # A shortcut for calls on one sentence.
        return iter([Passage(line, text.index(line[0]), False, NEW_PARAGRAPH, index)])
    return read_text([text] if text else [], index)


def read_text(blocks: Iterable[str], index: int | None = None) -> Iterator[Passage]:
    """Paragraphs without the space around them. The result is the same however blocks fall."""
    text, offset = "", 0
    comments: tuple[str, ...] = NEW_PARAGRAPH
    for block in chain(blocks, ["\n\n"]):
        text += block
        start = 0
        while True:
            visible = VISIBLE.search(text, start)
            start = visible.start() if visible else len(text)
            limit = start + PASSAGE_CHARACTERS
            if blank := BLANK_LINE.search(text, start, limit):
                end = blank.start()
            elif len(text) >= limit:
                end = _cut(text, start, limit)
            else:
                break
            yield Passage(text[start:end].rstrip(), offset + start, False, comments, index)
            start, comments = end, NEW_PARAGRAPH if blank else ()
        text, offset = text[start:], offset + start
        if not block:
            yield PAUSE


def _cut(text: str, start: int, limit: int) -> int:
    matches = (cut.match(text, (start + limit) // 2, limit) for cut in CUTS)
    return next((match.end() for match in matches if match), limit)


def read_lines(blocks: Iterable[str], source: str) -> Iterator[Passage]:
    """A passage for each line that is not blank."""
    raw: list[str] = []  # offsets need the line ends as they were

    def remembered() -> Iterator[str]:
        for block in blocks:
            raw.append(block)
            yield block

    offset = 0
    for whole_lines in line_blocks(remembered(), source):
        text, end = "".join(raw), 0
        for line, match in zip(filter(None, whole_lines.split("\n")), LINE.finditer(text)):
            end = match.end()
            if sentence := line.strip():
                yield Passage(sentence, offset + end - len(line.lstrip()), is_sentence=True)
        end = max(end, text.rfind("\n"), text.rfind("\r"))
        raw[:], offset = [text[end:]], offset + end
        if not whole_lines:
            yield PAUSE


def read_tokens(
    blocks: Iterable[str], source: str, on_fault: OnFault = refuse, *, first_line: int = 1
) -> Iterator[Sentence | Passage]:
    number = first_line
    for block in line_blocks(blocks, source):
        for line in block.split("\n")[:-1]:
            if forms := line.lstrip("\ufeff").split():
                if len(line) > limits.WORD_CHARACTERS and (fault := overlong_word(forms)):
                    on_fault(f"{source}, line {number}: {fault}")
                else:
                    yield Sentence(forms, source=source, line=number, on_one_line=True)
            number += 1
        if not block:
            yield PAUSE
