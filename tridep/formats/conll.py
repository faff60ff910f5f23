"""CoNLL-U and CoNLL-X. The latter's PHEAD and PDEPREL are kept as `deps` and `misc`.

The compiled scanner takes clean sentences. Where it stops, `LineReader` takes one sentence: it
mends what has only one reading, and reports the rest.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NoReturn

from tridep.errors import InputError, warn
from tridep.formats._conll import Scanner
from tridep.formats.decoding import line_blocks, overlong_word
from tridep.sentence import BLANK, PAUSE, EmptyNode, MultiwordToken, Passage, Sentence

OnFault = Callable[[str], bool | None]  # true to leave the faulty sentence out
Row = tuple[int, list[str]]  # a line's number and its cells

COLUMNS = 10
TITLE_LINES = 20
CARRIED_BYTES = 1 << 15  # of a sentence that the next block completes
ID = re.compile(r"([0-9]{1,9})(?:([-.])([1-9][0-9]{0,8}))?")
HEAD = re.compile(r"-?[0-9]{1,9}")
FIRST_ID = re.compile(r'"?(?:1|1-[0-9]+|0\.1)"?')
ROW = re.compile(r'"?[0-9][-.0-9]*+"?(?:\t|$|.*[\s,;]_(?:[\s,;]|$))|.*\t(?:_|[0-9]+)\t')
QUOTED = re.compile(r'"(?:[^"]|"")++"')
WIDE_GAP = re.compile(r"[ \t]{2,}|\t")
GAP = re.compile(r"[ \t\xa0]+")


def refuse(fault: str) -> NoReturn:
    raise InputError(fault)


def read_conll(
    blocks: Iterable[str], source: str, on_fault: OnFault = refuse, *, first_line: int = 1
) -> Iterator[Sentence | Passage]:
    """If `on_fault` returns, reading goes on after the faulty line."""
    scanner, reader = Scanner(source), LineReader(source, on_fault)
    line, reader.has_begun = first_line, first_line > 1
    data, start = b"", 0
    for block in chain(line_blocks(blocks, source), [None]):
        data, start = data[start:] + (block or "").encode(), 0
        while start < len(data):
            if not (reader.rows or reader.comments):
                sentences, start, line = scanner.scan(data, start, line)
                if sentences:
                    reader.begin()
                yield from sentences
                may_go_on = block and len(data) - start < CARRIED_BYTES
                if start == len(data) or (may_go_on and data.find(b"\n\n", start) < 0):
                    break
            end = data.index(b"\n", start)
            text = data[start:end].decode().lstrip("\ufeff ")  # joined files have marks inside
            if reader.ends_before(text):
                yield from reader.finish()
            else:
                yield from reader.take(text, line)
                start, line = end + 1, line + 1
        if not block and reader.gap:
            yield from reader.finish()
        if block == "":
            yield PAUSE
    yield from reader.finish()
    reader.close()


class LineReader:
    def __init__(self, source: str, on_fault: OnFault) -> None:
        self.source = source
        self.on_fault = on_fault
        self.rows: list[Row] = []
        self.comments: list[tuple[int, str]] = []
        self.titles: list[int] = []
        self.gap = 0  # the first blank line after `rows`
        self.has_begun = False
        self.is_spreadsheet = False
        self.is_left_out = False  # the sentence that is being built
        self.mended: set[str] = set()

    def fault(self, line: int, message: str) -> None:
        if not self.is_left_out:
            self.is_left_out = bool(self.on_fault(f"{self.source}, line {line}: {message}"))

    def mend(self, line: int, message: str) -> None:
        if message not in self.mended:
            self.mended.add(message)
            warn(f"{self.source}, line {line}: {message}")

    def mend_spreadsheet(self, line: int) -> None:
        self.is_spreadsheet = True
        self.mend(
            line,
            "the file has a spreadsheet's empty columns or quoting, which were removed. "
            "`tridep convert` writes a clean copy.",
        )

    def begin(self) -> None:
        """A word has come, so what was skipped above it was a title."""
        if self.titles and not self.has_begun:
            self.mend(self.titles[0], "skipped a title. Begin it with # to keep it.")
        self.has_begun = True

    def ends_before(self, text: str) -> bool:
        """Whether blank lines ended the sentence, which they do unless its numbering goes on."""
        if not self.gap or _is_blank(text):
            return False
        previous, following = (ID.match(t.lstrip('"')) for t in (self.rows[-1][1][0], text))
        if not (previous and following):
            return True
        step = previous[2] != "-" and following[2] != "."
        if int(following[1]) != int(previous[1]) + step or _begins_sentence(
            following[0], previous[0]
        ):
            return True
        self.mend(self.gap, "skipped a blank line inside a sentence, since its numbering goes on.")
        self.gap = 0
        return False

    def take(self, text: str, line: int) -> Iterator[Sentence]:
        """The sentence that this line ends, if the blank line before it is missing."""
        if _is_blank(text):
            self.is_spreadsheet |= text.count("\t") >= COLUMNS - 1
            self.gap = self.gap or (line if self.rows else 0)
        elif text.lstrip("\t").startswith(("#", '"#')):
            if text.endswith("\t"):
                self.mend_spreadsheet(line)
            self.comments.append((line, _unpadded(text.strip("\t"))))
        elif not self.has_begun and len(self.titles) < TITLE_LINES and not _is_row(text):
            self.titles.append(line)
        else:
            self.begin()
            cells = self.split(text, line)
            if self.rows and _begins_sentence(cells[0], self.rows[-1][1][0]):
                yield from self.finish()
            self.rows.append((line, cells))

    def split(self, text: str, line: int) -> list[str]:
        cells = text.strip(" ").removesuffix("\x1a").split("\t")
        if len(cells) > COLUMNS and not "".join(cells[COLUMNS:]).strip(' "'):
            self.mend_spreadsheet(line)
            del cells[COLUMNS:]
        if len(cells) == COLUMNS:
            mended = [cell.strip(" ") for cell in cells]
            mended[1] = mended[1] or cells[1]  # a space may be a word
        else:
            mended = _split_on_spaces(text.strip(" \t"))
        if len(mended) != COLUMNS or mended == cells:
            return cells
        self.mend(
            line,
            "spaces between columns were read as one tab. `tridep convert` writes a clean copy.",
        )
        return mended

    def finish(self) -> Iterator[Sentence]:
        """The sentence so far. Comments after its last word are left for the next one."""
        if not self.rows:
            return
        rows, self.rows, self.gap = self.rows, [], 0
        comments = [(line, [text]) for line, text in self.comments if line < rows[-1][0]]
        del self.comments[: len(comments)]
        self.unquote(comments + rows)
        texts = [text if text[0] == "#" else _unquoted(text) for _, (text,) in comments]
        builder = SentenceBuilder(Sentence([], comments=texts, source=self.source), self)
        for line, cells in rows:
            builder.add(line, cells)
        sentences = list(builder.finish())
        is_left_out, self.is_left_out = self.is_left_out, False
        yield from [] if is_left_out else sentences

    def unquote(self, rows: list[Row]) -> None:
        """Undo a spreadsheet's quoting, unless the quotes may be part of the words."""
        quoted = [(line, cell) for line, cells in rows for cell in cells if '"' in cell]
        if not quoted or not all(QUOTED.fullmatch(cell) for _, cell in quoted):
            return
        if (
            self.is_spreadsheet
            or any('""' in cell or cell in ('","', '";"', '"_"') for _, cell in quoted)
            or any(cells[0].startswith('"') for _, cells in rows)
        ):
            self.mend_spreadsheet(quoted[0][0])
            for _, cells in rows:
                cells[:] = map(_unquoted, cells)

    def close(self) -> None:
        if self.titles and not self.has_begun:
            self.fault(self.titles[0], f"this is no CoNLL line. {_column_advice([])}")
        elif self.comments:
            self.mend(self.comments[0][0], "dropped a comment that no sentence follows.")


def _is_blank(text: str) -> bool:
    return not text.replace('""', "").strip().strip("\x1a")


def _is_row(text: str) -> bool:
    """Whether this is a word's line, be it damaged, and so not a title."""
    cells = GAP.split(text.strip())
    return bool(
        ROW.match(text.rstrip())
        or (len(cells) >= COLUMNS - 1 and (FIRST_ID.fullmatch(cells[0]) or BLANK in cells))
    )


def _begins_sentence(identifier: str, previous: str) -> bool:
    """Whether the blank line between two rows with these IDs is missing."""
    return bool(FIRST_ID.fullmatch(identifier)) and not re.match(r'"?(?:1-|0\.|0"?$)', previous)


def _split_on_spaces(text: str) -> list[str]:
    cells = WIDE_GAP.split(text)
    # Among tabs, a space in FORM, LEMMA or MISC may belong there, with a column missing.
    if len(cells) == COLUMNS or (text.count("\t") > 2 and " " in "".join(cells[1:3] + cells[-1:])):
        return cells
    return GAP.split(text)


def _unpadded(comment: str) -> str:
    first, *rest = comment.split("\t")
    return first if set(rest) == {'""'} else comment


def _unquoted(cell: str) -> str:
    return cell[1:].removesuffix('"').replace('""', '"') if cell.startswith('"') else cell


def _column_advice(cells: list[str]) -> str:
    if len(cells) == 1 and max(map(cells[0].count, ",;")) >= COLUMNS - 1:
        return "Save the file with tabs between the columns, not commas or semicolons."
    return "A word needs 10 columns with tabs between them and _ for a blank; a comment needs a #."


class SentenceBuilder:
    """Checks the rows of one sentence and fills its columns."""

    def __init__(self, sentence: Sentence, reader: LineReader) -> None:
        self.sentence = sentence
        self.reader = reader
        self.words = 0  # by the IDs, which in a faulty sentence may skip
        self.range_line = 0
        self.is_misnumbered = False

    def add(self, line: int, cells: list[str]) -> None:
        match = ID.fullmatch(cells[0])
        if len(cells) != COLUMNS:
            found = f"{len(cells)} column{'s' * (len(cells) > 1)}"
            self.reader.fault(line, f"the line has {found}, not 10. {_column_advice(cells)}")
            if not match and not _is_row("\t".join(cells)):
                return
            cells = [cells[0] if match else str(self.words + 1)] + [BLANK] * (COLUMNS - 1)
        elif not match:
            self.reader.fault(
                line,
                f"ID is {cells[0][:20]!r}, but must be a number, a range such as 2-3 "
                "or a decimal such as 5.1. Mend it.",
            )
            self.is_misnumbered = True
            self.words = -1
            return
        elif fault := overlong_word(cells[1:2]) or (
            "" if cells[1] else "FORM is empty. Fill it in."
        ):
            self.reader.fault(line, fault)
        elif "" in cells:
            self.reader.mend_spreadsheet(line)
        cells = [cell or BLANK for cell in cells]
        first, kind, last = match.groups() if match else (cells[0], None, None)
        if self.words < 0:
            self.words = int(first) - (kind != ".")
        if kind == "-":
            self.add_token(line, int(first), int(last or 0), cells)
        elif kind == ".":
            self.add_node(line, int(first), cells)
        else:
            self.add_word(line, int(first), cells)

    def misnumbered(self, line: int, message: str) -> None:
        self.reader.fault(line, message)
        self.is_misnumbered = True

    def add_token(self, line: int, first: int, last: int, cells: list[str]) -> None:
        tokens = self.sentence.multiword_tokens
        if first != self.words + 1 or last <= first or (tokens and tokens[-1].last >= first):
            self.misnumbered(
                line,
                f"the range {cells[0]} is out of place. It must stand just before its "
                "two or more words, and overlap no other.",
            )
            return
        tokens.append(MultiwordToken(first, last, cells[1], cells[9], tuple(cells[2:9])))
        self.range_line = line

    def add_node(self, line: int, after: int, cells: list[str]) -> None:
        if after != self.words:
            self.misnumbered(
                line, f"the empty node {cells[0]} follows word {self.words}. Move or renumber it."
            )
        self.sentence.empty_nodes.append(EmptyNode(after, "\t".join(cells)))

    def add_word(self, line: int, number: int, cells: list[str]) -> None:
        sentence = self.sentence
        if number != self.words + 1:
            self.misnumbered(
                line,
                f"ID is {number}, but {self.words + 1} comes next. Number the words of a sentence "
                "from 1, with no blank line among them.",
            )
        self.words = number
        head = int(cells[6]) if HEAD.fullmatch(cells[6]) else None
        if head is None and cells[6] != BLANK:
            self.reader.fault(
                line, f"HEAD is {cells[6][:20]!r}, but must be a word's number, 0 or _. Mend it."
            )
        sentence.line = sentence.line or line
        sentence.heads.append(head)
        columns = (sentence.forms, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats)
        for column, cell in zip(columns, cells[1:6]):
            column.append(cell)
        for column, cell in zip((sentence.deprels, sentence.deps, sentence.misc), cells[7:]):
            column.append(cell)

    def finish(self) -> Iterator[Sentence]:
        """The sentence, unless its numbering is too damaged for its heads to mean anything."""
        sentence, tokens = self.sentence, self.sentence.multiword_tokens
        if self.is_misnumbered:
            return
        if tokens and tokens[-1].last > self.words:
            self.reader.fault(
                self.range_line,
                f"the range ends at word {tokens[-1].last}, but the sentence has {self.words}. "
                "Mend it.",
            )
        elif sentence.forms:
            yield sentence


def as_conllx(sentence: Sentence) -> Sentence:
    """`sentence` without what only CoNLL-U can hold."""
    last_two = [
        (deps, misc) if deps.isdigit() or (deps == BLANK and "=" not in misc) else (BLANK, BLANK)
        for deps, misc in zip(sentence.deps, sentence.misc)
    ]
    deps, misc = map(list, zip(*last_two))
    return replace(sentence, deps=deps, misc=misc, comments=[], multiword_tokens=[], empty_nodes=[])
