"""The text of an HTML file.

lxml mends the tree as a browser would, but does not say where in the file a text is. So each
stretch of text goes in with a stamp before it, which holds its offset and comes out unchanged.
"""

import re
from collections.abc import Iterable, Iterator, Mapping

from tridep.formats.documents.markup import BadMarkup, Choice, Flow, Vocabulary
from tridep.formats.faults import OnFault
from tridep.sentence import Passage

VOCABULARY = Vocabulary(
    blocks=frozenset(
        """address article aside blockquote body button caption center dd details dialog dir div dl
        dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html
        legend li main menu nav ol option p pre section select summary table tbody td textarea
        tfoot th thead title tr ul""".split()
    ),
    not_text=frozenset(
        "script style pre template title noscript iframe svg annotation rt rp".split()
    ),
    lines=frozenset(("br", "img")),
)
STAMP = re.compile("\ufdd0([0-9]+)(?:-([0-9]+))?\ufdd1")  # Unicode keeps these for internal use
TEXT_START = re.compile(r"(?:>|\A)\s*+(?!<[A-Za-z/!?]|\Z)|(&#?\w++[;=]?)", re.ASCII)
SAME_LENGTH = str.maketrans("\r\f\ufdd0\ufdd1", "  \ufffd\ufffd")  # the parser would drop a CR


def stamp(start: int, end: int | None = None) -> str:
    """`end` is for text that the file does not hold as it is."""
    return f"\ufdd0{start}\ufdd1" if end is None else f"\ufdd0{start}-{end}\ufdd1"


def stamped(html: str, offset: int) -> str:
    """`html`, which stands at `offset` in its file. A stamp inside a tag does no harm."""

    def add_stamps(match: re.Match[str]) -> str:
        start, end = offset + match.start(), offset + match.end()
        return f"{stamp(start, end) if match[1] else ''}{match[0]}{stamp(end)}"

    return TEXT_START.sub(add_stamps, html.translate(SAME_LENGTH))


def read(
    blocks: Iterable[str], source: str, choice: Choice, on_fault: OnFault
) -> Iterator[Passage]:
    line = 1

    def pieces() -> Iterator[str]:
        nonlocal line
        rest, offset = "", 0
        for block in blocks:
            cut = block.rfind("<")
            if cut >= 0 and (piece := rest + block[:cut]):
                yield stamped(piece, offset)
                rest, offset, line = "", offset + len(piece), line + piece.count("\n")
            rest += block[max(cut, 0) :]
        yield stamped(rest, offset)

    try:
        yield from read_stamped(pieces(), choice, {})
    except BadMarkup as fault:
        on_fault(f"{source}, line {line} or below: {fault}")


def read_stamped(pieces: Iterable[str], choice: Choice, meta: dict[str, str]) -> Iterator[Passage]:
    from lxml import etree

    target = _Target(choice)
    target.flow.meta |= meta
    parser = etree.HTMLParser(target=target, encoding="utf-8", no_network=True, huge_tree=True)
    has_begun = False
    for piece in pieces:
        if has_begun := has_begun or bool(piece.strip()):
            parser.feed(piece.encode())
            yield from target.flow.take()
    if has_begun:
        parser.close()
        yield from target.flow.take()


class _Target:
    """What lxml calls."""

    def __init__(self, choice: Choice) -> None:
        lowered = (frozenset(map(str.lower, names)) for names in choice)
        self.flow = Flow(VOCABULARY, Choice(*lowered))
        self.pieces: list[str] = []
        self.offset = 0

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        self.flush()
        pairs = ((STAMP.sub("", key), STAMP.sub("", value)) for key, value in attributes.items())
        attributes = {key: value for key, value in pairs if key}
        if name == "meta" and attributes.get("name", "").lower() == "author":
            self.set_field("author", attributes.get("content", ""))
        self.flow.start(STAMP.sub("", name), attributes, is_text=name not in ("meta", "link"))

    def end(self, name: str) -> None:
        if name == "title" and all(element.name != "svg" for element in self.flow.path):
            self.set_field("title", STAMP.sub("", "".join(self.pieces)))
        self.flush()
        self.flow.end()

    def data(self, text: str) -> None:
        self.pieces.append(text)

    def close(self) -> None:
        self.flush()
        self.flow.close()

    def set_field(self, name: str, value: str) -> None:
        """Only above the text: the fields are written with its first sentence."""
        if value.strip() and not self.flow.runs:
            self.flow.meta.setdefault(name, " ".join(value.split()))

    def flush(self) -> None:
        if not self.pieces:
            return
        unstamped, *parts = STAMP.split("".join(self.pieces))
        self.pieces = []
        self.flow.text(unstamped, self.offset, self.offset + 1)  # white space, as a rule
        for start, end, text in zip(parts[::3], parts[1::3], parts[2::3]):
            self.offset = int(start)
            is_verbatim = end is None or len(text) == int(end) - self.offset
            self.flow.text(text, self.offset, None if is_verbatim else int(end))
