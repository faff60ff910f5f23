"""The text of a Markdown file. It goes through HTML, with stamps that hold its own offsets."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from html import escape
from typing import Any

from tridep import limits
from tridep.formats.documents.html_text import read_stamped, stamp, stamped
from tridep.formats.documents.markup import BadMarkup, Choice
from tridep.formats.documents.records import too_large, whole_text
from tridep.formats.faults import OnFault
from tridep.sentence import Passage

LINE_END = re.compile(r"\r\n?|\n")
FRONT_MATTER = re.compile(r"(---|\+\+\+)[ \t]*[\r\n]+[\w-]+ *[:=](?s:.*?)[\r\n]\1[ \t]*(?![^\r\n])")
FIELD = re.compile(r"""[\r\n](title|author) *[:=] *(["']?)([^\r\n]+?)\2 *(?=[\r\n])""")


def read(
    blocks: Iterable[str], source: str, choice: Choice, on_fault: OnFault
) -> Iterator[Passage]:
    if (text := whole_text(blocks)) is None:
        on_fault(f"{source}, line 1: {too_large('Markdown file')}")
        return
    meta = {}
    if front := FRONT_MATTER.match(text):
        meta = {name: value for name, _, value in FIELD.findall(front[0])}
        text = re.sub(r"[^\r\n]", " ", front[0]) + text[front.end() :]
    try:
        yield from read_stamped([_to_html(text)], choice, meta)
    except BadMarkup as fault:
        on_fault(f"{source}, line 1 or below: {fault}")


@cache
def _markdown() -> Any:
    from markdown_it import MarkdownIt, rules_inline

    markdown = MarkdownIt("commonmark", {"maxNesting": limits.MARKDOWN_DEPTH})
    markdown.enable(["table", "strikethrough"]).disable("text_join")  # escapes stay tokens
    for name in ("link", "image"):
        markdown.inline.ruler.at(name, _noting_its_end(getattr(rules_inline, name)))
    return markdown


def _noting_its_end(rule: Callable[[Any, bool], bool]) -> Callable[[Any, bool], bool]:
    """No token holds a link's target as it was written, and a word must not be sought in it."""

    def noting(state: Any, silent: bool) -> bool:
        if (matched := rule(state, silent)) and not silent:
            state.tokens[-1].meta["end"] = state.pos
        return matched

    return noting


def _to_html(text: str) -> str:
    markdown, file = _markdown(), _File(text)
    tokens, is_cell = markdown.parse(text), False
    for token in tokens:
        if token.level + 1 >= limits.MARKDOWN_DEPTH:  # markdown-it leaves out what is inside
            raise BadMarkup(
                f"blocks are nested as deep as the limit of {limits.MARKDOWN_DEPTH}. Flatten them."
            )
        if token.type == "inline":
            _stamp_inline(token.children, file.find(token.content, token.map[0], is_cell))
        elif token.type == "html_block":
            token.content = file.find(token.content, token.map[0]).html(0, token.content)
        elif token.type in ("fence", "code_block"):
            code = file.find(token.content, token.map[0] + (token.type == "fence"))
            token.type, token.content = "html_block", f"<pre>{code.text(0, token.content)}</pre>"
        is_cell = token.type in ("td_open", "th_open")
    return markdown.renderer.render(tokens, markdown.options, {})


class _Block:
    """A block's content. Its lines lie apart in the file, after their indents and marks."""

    def __init__(self, content: str) -> None:
        self.content = content
        self.starts: list[int] = []  # of each line, in the content
        self.shifts: list[int] = []  # from there to the file

    def offset(self, index: int) -> int:
        return index + self.shifts[bisect_right(self.starts, index) - 1]

    def lines(self, index: int, part: str) -> Iterator[tuple[str, int]]:
        for line in part.split("\n"):
            yield line, self.offset(index)
            index += len(line) + 1

    def text(self, index: int, part: str) -> str:
        return "\n".join(stamp(max(0, at)) + escape(line) for line, at in self.lines(index, part))

    def html(self, index: int, part: str) -> str:
        return "\n".join(stamped(line, at) for line, at in self.lines(index, part))


class _File:
    def __init__(self, text: str) -> None:
        self.text, self.cursor = text, 0
        self.lines = [0, *(end.end() for end in LINE_END.finditer(text)), len(text), len(text)]

    def find(self, content: str, first_line: int, is_cell: bool = False) -> _Block:
        """A line of content ends its line of the file, and a cell follows the one before it."""
        block, index = _Block(content), 0
        for number, line in enumerate(content.split("\n"), first_line):
            start, end = max(self.cursor, self.lines[number]), self.lines[number + 1]
            core = line.strip().partition("|")[0] if is_cell else line.strip()
            found = (self.text.find if is_cell else self.text.rfind)(core, start, end)
            found = start if found < 0 or not core else found
            block.starts.append(index)
            block.shifts.append(found - index - (len(line) - len(line.lstrip())))
            index, self.cursor = index + len(line) + 1, found + len(line.strip())
        return block


def _stamp_inline(tokens: list[Any], block: _Block) -> None:
    """Each token of text becomes HTML, with its stamp."""
    cursor = 0
    for token in tokens:
        cursor = token.meta.get("end", cursor)
        if token.type not in ("text", "text_special", "code_inline", "html_inline"):
            continue
        written = token.markup if token.type == "text_special" else token.content
        if token.type == "code_inline":  # its line ends have become spaces
            start = block.content.find(token.markup, cursor) + len(token.markup)
            closing = re.compile(f"(?<!`){token.markup}(?!`)").search(block.content, start)
            cursor = closing.end() if closing else start
            code = block.content[start : cursor - len(token.markup)]
            html = f"<code>{block.text(start, code)}</code>"
        elif (start := block.content.find(written, cursor)) < 0:  # an address, decoded
            html = stamp(block.offset(cursor), block.offset(cursor) + 1) + escape(token.content)
        else:
            cursor = start + len(written)
            if token.type == "text_special":
                at = block.offset(start)
                html = stamp(at, at + len(written)) + escape(token.content)
            else:
                html = (block.text if token.type == "text" else block.html)(start, written)
        token.type, token.content = "html_inline", html
