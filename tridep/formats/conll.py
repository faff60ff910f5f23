"""CoNLL-U and its kin. CoNLL-X's PHEAD and PDEPREL are kept as `deps` and `misc`.

The compiled scanner takes clean sentences. Where it stops, `LineReader` takes one sentence: it
mends what has only one reading, and reports the rest.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Any, NoReturn

from tridep.errors import InputError, warn
from tridep.formats._conll import Formatter, Scanner
from tridep.formats.decoding import line_blocks, overlong_word
from tridep.formats.layouts import HEADER, STANDARD, Layout, Layout2009, header_line
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import BLANK, PAUSE, EmptyNode, MultiwordToken, Passage, Sentence

OnFault = Callable[[str], bool | None]  # true to leave the faulty sentence out
OnRepair = Callable[[int, str], None]  # the line, and what was done
Row = tuple[int, list[str]]  # a line's number and its cells

COLUMNS = 10
PLAIN = Layout()
TITLE_LINES = 20
CARRIED_BYTES = 1 << 15  # of a sentence that the next block completes
ID = re.compile(r"([0-9]{1,9})(?:([-.])([1-9][0-9]{0,8}))?")
HEAD = re.compile(r"-?[0-9]{1,9}")
FIRST_ID = re.compile(r'"?(?:1|1-[0-9]+|0\.1)"?')
ROW = re.compile(r'"?[0-9][-.0-9]*+"?(?:\t|$|.*[\s,;]_(?:[\s,;]|$))|.*\t(?:_|[0-9]+)\t')
QUOTED = re.compile(r'"(?:[^"]|"")++"')
WIDE_GAP = re.compile(r"[ \t]{2,}|\t")
GAP = re.compile(r"[ \t\xa0]+")
NAMING = re.compile(r'"?#\s*(sent_id|text)\s*=\s*(.*)')
CONFIDENCE = re.compile(r"(?:^|\|)Confidence=(0?\.[0-9]+|0|1(?:\.0*)?)(?:\||$)")
NO_WORDS = "the sentence has no words. Add them, or remove its lines."


def refuse(fault: str) -> NoReturn:
    raise InputError(fault)


def unbatched(items: Iterable[SentenceBatch | Sentence | Passage]) -> Iterator[Sentence | Passage]:
    for item in items:
        yield from item.sentences() if isinstance(item, SentenceBatch) else (item,)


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
                if whole.strip("\ufeff \x1a") != whole or (whole and _is_blank(whole)):
                    reader.tidy(line, "removed white space or a mark at the edge of a line.")
                yield from reader.take(text, line)
                start, line = end + 1, line + 1
        if not block and reader.gap:
            yield from reader.finish()
        if block == "":
            yield PAUSE
    yield from reader.close()


def _confidences(misc: list[str]) -> list[float] | None:
    """As `parse --confidence` saved them. A word that has lost its own was checked, and gets 1."""
    found = list(map(CONFIDENCE.search, misc))
    return [float(match[1]) if match else 1.0 for match in found] if any(found) else None


def _read_confidences(batch: SentenceBatch) -> None:
    misc, batch.confidences = batch.column("misc"), []
    for first, stop in pairwise(batch.offsets.tolist()):
        batch.confidences += _confidences(misc[first:stop]) or [None] * (stop - first)


class LineReader:
    def __init__(self, source: str, on_fault: OnFault, on_repair: OnRepair | None) -> None:
        self.source = source
        self.on_fault = on_fault
        self.on_repair = on_repair
        self.layout = PLAIN
        self.rows: list[Row] = []
        self.comments: list[tuple[int, str]] = []
        self.titles: list[int] = []
        self.gap = 0  # the first blank line after `rows`
        self.has_begun = False
        self.may_be_2009 = True  # until a header or the first row says otherwise
        self.is_spreadsheet = False
        self.is_left_out = False  # the sentence that is being built
        self.mended: set[str] = set()

    def fault(self, line: int, message: str) -> None:
        if not self.is_left_out:
            self.is_left_out = bool(self.on_fault(f"{self.source}, line {line}: {message}"))

    def tidy(self, line: int, message: str) -> None:
        """A repair too small for a warning."""
        if self.on_repair:
            self.on_repair(line, message)

    def mend(self, line: int, message: str) -> None:
        self.tidy(line, message)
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
        self.has_begun, self.may_be_2009 = True, False

    def take_header(self, text: str, line: int) -> bool:
        """Whether this is a `# global.columns`, which holds for all that follows."""
        if not (match := HEADER.match(text)):
            return False
        self.begin()
        self.layout = Layout.named(match[1])
        if not 0 < len(set(self.layout.names)) == len(self.layout.names):
            refuse(
                f"{self.source}, line {line}: `global.columns` must name each column once. Mend it."
            )
        return True

    @property
    def has_ids_first(self) -> bool:
        return self.layout.names[0] == "ID"

    def ends_before(self, text: str) -> bool:
        """Whether blank lines ended the sentence, which they do unless its numbering goes on."""
        if not self.gap or _is_blank(text):
            return False
        previous, following = (ID.match(t.lstrip('"')) for t in (self.rows[-1][1][0], text))
        if not (previous and following and self.has_ids_first):
            return True
        step = previous[2] != "-" and following[2] != "."
        if int(following[1]) != int(previous[1]) + step or _starts_again(following[0], previous[0]):
            return True
        self.mend(self.gap, "skipped a blank line inside a sentence, since its numbering goes on.")
        self.gap = 0
        return False

    def take(self, text: str, line: int) -> Iterator[Sentence]:
        """The sentence that this line ends, if the blank line before it is missing."""
        if _is_blank(text):
            self.is_spreadsheet |= text.count("\t") >= COLUMNS - 1
            if self.gap or not self.rows:
                self.tidy(line, "skipped a spare blank line.")
            self.gap = self.gap or (line if self.rows else 0)
        elif HEADER.match(text):
            yield from self.finish_early(line)
            self.take_header(text, line)
            if self.layout == PLAIN:  # any other is untrue of the sentence once it is read
                self.take_comment(text, line)
        elif self.is_comment(text):
            self.take_comment(text, line)
        elif not self.has_begun and len(self.titles) < TITLE_LINES and not _is_row(text):
            self.titles.append(line)
        else:
            if self.may_be_2009 and Layout2009.fits(text.split("\t")):
                self.layout = Layout2009()
            self.begin()
            if self.begins_sentence(GAP.split(text, 1)[0]):
                yield from self.finish_early(line)
            self.rows.append((line, self.split(text, line)))

    def is_comment(self, text: str) -> bool:
        """A row that begins with its word may begin with the word `#`."""
        is_row = not self.has_ids_first and 0 < text.count("\t") == len(self.layout.names) - 1
        return text.lstrip("\t").startswith(("#", '"#')) and not is_row

    def take_comment(self, text: str, line: int) -> None:
        if text.endswith("\t"):
            self.mend_spreadsheet(line)
        self.comments.append((line, _unpadded(text.strip("\t"))))

    def begins_sentence(self, identifier: str) -> bool:
        """Whether a blank line is missing before this ID. If not, a second 1 is a repeated ID."""
        if not (self.rows and self.has_ids_first):
            return False
        line, (previous, *_) = self.rows[-1]
        if not _starts_again(identifier, previous):
            return False
        if self.comments and self.comments[-1][0] > line:
            return True
        is_named = any(NAMING.match(text) for _, text in self.comments)  # as the next would be
        return not is_named and previous.strip('"') != "1"

    def split(self, text: str, line: int) -> list[str]:
        cells = text.strip(" ").removesuffix("\x1a").split("\t")
        width = self.layout.width(self.rows[0][1] if self.rows else cells)
        if len(cells) > width and not "".join(cells[width:]).strip(' "'):
            self.mend_spreadsheet(line)
            del cells[width:]
        if len(cells) == width:
            mended = [cell.strip(" ") for cell in cells]
            mended[1:2] = [cell.strip(" ") or cell for cell in cells[1:2]]  # a space may be a word
        else:
            mended = _split_on_spaces(text.strip(" \t"), width)
        if len(mended) != width or mended == cells:
            return cells
        self.mend(
            line,
            "spaces between columns were read as one tab. `tridep convert` writes a clean copy.",
        )
        return mended

    def finish_early(self, line: int) -> Iterator[Sentence]:
        if self.rows and not self.gap:
            self.tidy(line, "added the blank line that ends a sentence.")
        return self.finish()

    def finish(self) -> Iterator[Sentence]:
        """The sentence so far. Comments after its last word are left for the next one."""
        if not self.rows:
            return
        rows, self.rows, self.gap = self.rows, [], 0
        self.drop_wordless(rows[0][0])
        comments = [(line, [text]) for line, text in self.comments if line < rows[-1][0]]
        del self.comments[: len(comments)]
        if comments and comments[-1][0] > rows[0][0]:
            self.tidy(comments[-1][0], "moved a comment from among the words to above them.")
        self.unquote(comments + rows)
        texts = [text if text[0] == "#" else _unquoted(text) for _, (text,) in comments]
        sentence = Sentence([], comments=texts, source=self.source)
        builder = SentenceBuilder(sentence, self, self.layout.width(rows[0][1]))
        for line, cells in rows:
            builder.add(line, cells)
        is_whole = builder.finish(rows[0][0]) and not self.is_left_out
        self.is_left_out = False
        if is_whole:
            sentence.confidences = _confidences(sentence.misc)
            yield sentence

    def drop_wordless(self, row: int | None) -> None:
        """Report the sentences above the line `row`, or at the end, that are only comments.

        A blank line ends one if its text is empty, or if its id or text is then given again.
        """
        above = [(line, text) for line, text in self.comments if row is None or line < row]
        lines = [*(line for line, _ in above), row]
        keys = [NAMING.match(text) for _, text in above]
        start, named = 0, {}
        for i, key in enumerate(keys):
            if key:
                named[key[1]] = key[2]
            if lines[i + 1] == above[i][0] + 1:
                continue
            following = next(filter(None, islice(keys, i + 1, None)), None) if named else None
            is_named_again = following is not None and following[1] in named
            if named and (lines[i + 1] is None or is_named_again or named.get("text") == ""):
                self.on_fault(f"{self.source}, line {lines[start]}: {NO_WORDS}")
                start, named = i + 1, {}
        del self.comments[:start]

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

    def close(self) -> Iterator[Sentence]:
        if self.rows:
            yield from self.finish_early(self.rows[-1][0])
        self.drop_wordless(None)
        if self.titles and not self.has_begun:
            self.fault(self.titles[0], f"this is no CoNLL line. {_column_advice([], COLUMNS)}")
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


def _starts_again(identifier: str, previous: str) -> bool:
    """Whether the numbering starts again between two rows with these IDs."""
    return bool(FIRST_ID.fullmatch(identifier)) and not re.match(r'"?(?:1-|0\.|0"?$)', previous)


def _split_on_spaces(text: str, width: int) -> list[str]:
    cells = WIDE_GAP.split(text)
    # Among tabs, a space in FORM, LEMMA or MISC may belong there, with a column missing.
    if len(cells) == width or (text.count("\t") > 2 and " " in "".join(cells[1:3] + cells[-1:])):
        return cells
    return GAP.split(text)


def _unpadded(comment: str) -> str:
    first, *rest = comment.split("\t")
    return first if set(rest) == {'""'} else comment


def _unquoted(cell: str) -> str:
    return cell[1:].removesuffix('"').replace('""', '"') if cell.startswith('"') else cell


def _column_advice(cells: list[str], width: int) -> str:
    if len(cells) == 1 and max(map(cells[0].count, ",;")) >= width - 1 > 0:
        return "Save the file with tabs between the columns, not commas or semicolons."
    spaced = [(i, cell) for i, cell in enumerate(cells, 1) if GAP.search(cell.strip())]
    if spaced and 1 < len(cells) < width:
        # FORM, and MISC at the end, are the likeliest to hold a space by right.
        spaced.sort(key=lambda pair: pair[0] in (2, len(cells)))
        places = " or ".join(f"{cell[:40]!r} (column {i})" for i, cell in spaced[:3])
        return f"If the space in {places} stands for a tab, make it one; else add the column."
    return (
        f"A word needs {width} columns with tabs between them and _ for a blank; "
        "a comment needs a #."
    )


class SentenceBuilder:
    """Checks the rows of one sentence and fills its columns."""

    def __init__(self, sentence: Sentence, reader: LineReader, width: int) -> None:
        self.sentence = sentence
        self.reader = reader
        self.width = width
        self.words = 0  # by the IDs, which in a faulty sentence may skip
        self.range_line = 0
        self.is_misnumbered = False
        sentence.extra_columns = {name: {} for name in reader.layout.extras} or None

    def add(self, line: int, cells: list[str]) -> None:
        if fits := len(cells) == self.width:
            cells = self.reader.layout.arrange(cells, self.words + 1)
        match = ID.fullmatch(cells[0]) if fits or self.reader.has_ids_first else None
        if not fits:
            found = f"{len(cells)} column{'s' * (len(cells) > 1)}"
            advice = _column_advice(cells, self.width)
            self.reader.fault(line, f"the line has {found}, not {self.width}. {advice}")
            if not match and self.reader.has_ids_first and not _is_row("\t".join(cells)):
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
        cells, extras = [c or BLANK for c in cells[:COLUMNS]], cells[COLUMNS:]
        for column, cell in zip((self.sentence.extra_columns or {}).values(), extras):
            column[cells[0]] = cell or BLANK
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
                f"ID is {number}{' again' * (0 < number <= self.words)}, but {self.words + 1} "
                "comes next. Number a sentence's words from 1, with a blank line after the last.",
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

    def finish(self, line: int) -> bool:
        """False if the numbering is too damaged for the heads to mean anything."""
        sentence, tokens = self.sentence, self.sentence.multiword_tokens
        if self.is_misnumbered:
            return False
        if tokens and tokens[-1].last > self.words:
            self.reader.fault(
                self.range_line,
                f"the range ends at word {tokens[-1].last}, but the sentence has {self.words}. "
                "Mend it.",
            )
            return False
        if sentence.empty_nodes and not sentence.forms:
            self.reader.fault(line, NO_WORDS)
        return bool(sentence.forms)


def as_conllx(sentence: Sentence) -> Sentence:
    """`sentence` without what only CoNLL-U can hold."""
    last_two = [
        (deps, misc) if deps.isdigit() or (deps == BLANK and "=" not in misc) else (BLANK, BLANK)
        for deps, misc in zip(sentence.deps, sentence.misc)
    ]
    deps, misc = map(list, zip(*last_two))
    return replace(sentence, deps=deps, misc=misc, comments=[], multiword_tokens=[], empty_nodes=[])


class PlusFormatter:
    """CoNLL-U, with any extra columns after the ten, and a header wherever those change."""

    def __init__(self) -> None:
        self.ten = Formatter()
        self.extras: tuple[str, ...] = ()

    def format_batch(self, batch: SentenceBatch) -> bytes:
        if self.extras or any(heading.extra_columns for heading in batch.headings):
            return b"".join(map(self.format, batch.sentences()))
        return self.ten.format_batch(batch)

    def format(self, sentence: Sentence) -> bytes:
        ten = self.ten.format(sentence)
        if not (sentence.extra_columns or self.extras):
            return ten
        columns = sentence.extra_columns or {}
        if set(columns) & set(STANDARD) or " ".join(columns).split() != list(columns):
            raise ValueError("an extra column needs a name of its own, without spaces")
        lines = [header_line(tuple(columns))] * (tuple(columns) != self.extras)
        for line in ten.decode().split("\n"):
            if line[:1].isdigit():
                identifier = line.partition("\t")[0]
                cells = [column.get(identifier) or BLANK for column in columns.values()]
                if re.search("[\t\n\r]", "".join(cells)):
                    raise ValueError("a column holds a tab or a line end")
                lines.append("\t".join([line, *cells]))
            elif not HEADER.match(line):
                lines.append(line)
        self.extras = tuple(columns)
        return "\n".join(lines).encode()
