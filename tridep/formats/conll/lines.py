"""Groups lines into sentences, and mends what has only one reading."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from tridep.errors import warn
from tridep.formats.conll.rows import (
    COLUMNS,
    FIRST_ID,
    GAP,
    ID,
    NO_WORDS,
    SentenceBuilder,
    column_advice,
    is_row,
    saved_confidences,
)
from tridep.formats.faults import OnFault, refuse
from tridep.formats.layouts import HEADER, Layout, Layout2009
from tridep.sentence import Sentence

OnRepair = Callable[[int, str], None]  # the line, and what was done
Row = tuple[int, list[str]]  # a line's number and its cells

PLAIN = Layout()
TITLE_LINES = 20
QUOTED = re.compile(r'"(?:[^"]|"")++"')
WIDE_GAP = re.compile(r"[ \t]{2,}|\t")
NAMING = re.compile(r'"?#\s*(sent_id|text)\s*=\s*(.*)')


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
        if not self.gap or is_blank(text):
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
        if is_blank(text):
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
        elif not self.has_begun and len(self.titles) < TITLE_LINES and not is_row(text):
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
        is_word = not self.has_ids_first and 0 < text.count("\t") == len(self.layout.names) - 1
        return text.lstrip("\t").startswith(("#", '"#')) and not is_word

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
            sentence.confidences = saved_confidences(sentence.misc)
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
            self.fault(self.titles[0], f"this is no CoNLL line. {column_advice([], COLUMNS)}")
        elif self.comments:
            self.mend(self.comments[0][0], "dropped a comment that no sentence follows.")


def is_blank(text: str) -> bool:
    return not text.replace('""', "").strip().strip("\x1a")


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
