"""The text of an XML file, with the habits of TEI.

The parser is expat, since lxml does not say where in the file a text is. It opens nothing.
"""

from collections.abc import Iterable, Iterator
from html.entities import html5
from xml.parsers import expat

from tridep import limits
from tridep.errors import warn
from tridep.formats.documents.markup import BadMarkup, Choice, Flow, Path, Vocabulary
from tridep.formats.faults import OnFault
from tridep.sentence import PAUSE, Passage

_PROSE = """p ab s u head item label note cell stage speaker trailer byline dateline salute signed
    para simpara footnote fn li dt dd td th h1 h2 h3 h4 h5 h6 figDesc"""
VOCABULARY = Vocabulary(
    blocks=frozenset(
        f"""{_PROSE} text front body back group div div1 div2 div3 div4 div5 div6 div7 lg sp list
        table row figure opener closer postscript epigraph argument titlePage titlePart castList
        castItem listBibl floatingText fw eg egXML section sec chapter paragraph sentence abstract
        blockquote ul ol tr pre programlisting""".split()
    ),
    not_text=frozenset("teiHeader script style pre eg egXML programlisting binaryObject".split()),
    lines=frozenset(("l", "lb", "br")),
    inline=frozenset(
        """l w pc c hi emph seg foreign persName placeName orgName rs choice b i em strong span
        sub sup italic bold emphasis""".split()
    ),
    prose=frozenset(_PROSE.split()) - {"item", "head", "note"},  # those are also names of records
)
UNEDITED = ("sic", "orig", "abbr")  # in a <choice>, beside the editor's reading
HELD_BYTES = 1 << 20  # an ill-formed file below this size gives no text at all
FREE_EXPANSION, MOST_EXPANSION = 100_000, 10  # characters; times the size of the file


def read(
    blocks: Iterable[str], source: str, choice: Choice, on_fault: OnFault
) -> Iterator[Passage]:
    """If `on_fault` returns, the rest of the file is left out."""
    reader = _Reader(source, choice)
    try:
        for block in blocks:
            reader.feed(block.encode())
            if not block or reader.fed > HELD_BYTES:
                yield from reader.flow.take()
            if not block:
                yield PAUSE
        if reader.has_content:
            reader.parser.Parse(b"", True)
    except expat.ExpatError as error:
        on_fault(f"{source}, line {error.lineno}: {_explain(error, reader.flow.path)}")
    except BadMarkup as fault:
        on_fault(f"{source}, line {reader.parser.CurrentLineNumber}: {fault}")
    else:
        reader.flow.close()
        yield from reader.flow.take()


def _explain(error: expat.ExpatError, path: Path) -> str:
    cause = expat.ErrorString(error.code).removeprefix("not well-formed (").removesuffix(")")
    if "amplification" in cause:
        return _EXPANDS
    if path and cause in ("mismatched tag", "no element found"):
        cause = f"<{path[-1].name}> is not closed"
    return (
        f"the XML is not well-formed at column {error.offset + 1}: {cause}. "
        "Mend it, or give --input html, which forgives more."
    )


_EXPANDS = f"entities expand to over {MOST_EXPANSION} times the size of the file. Remove them."


class _Reader:
    def __init__(self, source: str, choice: Choice) -> None:
        self.source, self.flow = source, Flow(VOCABULARY, choice)
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        parser.StartCdataSectionHandler = parser.EndCdataSectionHandler = self.toggle_cdata
        parser.SkippedEntityHandler = self.skipped_entity
        parser.ExternalEntityRefHandler = self.external_entity
        self.data, self.base = b"", 0  # the bytes from `base` on
        self.byte = self.character = 0  # one place in the file, in both measures
        self.fed = self.produced = 0
        self.is_cdata = self.has_content = False
        self.header = _Header(self.flow.meta)

    def feed(self, data: bytes) -> None:
        self.data += data
        self.fed += len(data)
        self.has_content = self.has_content or bool(data.strip())
        self.parser.Parse(data, False)
        self.advance()
        self.data, self.base = self.data[self.byte - self.base :], self.byte
        if len(self.data) > limits.RECORD_CHARACTERS:
            raise BadMarkup(
                f"a tag or comment is longer than the limit of {limits.RECORD_CHARACTERS:,} bytes. "
                "Check that it is closed."
            )

    def advance(self) -> int:
        """To the parser's place, whose index in `data` is returned."""
        if (byte := self.parser.CurrentByteIndex) > self.byte:
            self.character += len(self.data[self.byte - self.base : byte - self.base].decode())
            self.byte = byte
        return self.byte - self.base

    def produce(self, size: int) -> None:
        """expat has such a bound too, but one that lets millions of events through."""
        self.produced += size + 1
        if self.produced > FREE_EXPANSION + MOST_EXPANSION * self.fed:
            raise BadMarkup(_EXPANDS)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.produce(sum(map(len, attributes.values())))
        name, path = name.rpartition(":")[2], self.flow.path
        is_doubled = name in UNEDITED and bool(path) and path[-1].name == "choice"
        self.flow.start(name, attributes, is_text=not is_doubled)
        self.header.start(self.flow.path)

    def end(self, name: str) -> None:
        self.header.end(self.flow.path)
        self.flow.end()

    def characters(self, text: str) -> None:
        self.produce(len(text))
        self.header.text(text)
        index, end = self.advance(), None
        if self.data.startswith(b"&", index) and not self.is_cdata:
            end = self.character + len(self.data[index : self.data.find(b";", index) + 1].decode())
        self.flow.text(text, self.character, end)

    def toggle_cdata(self) -> None:
        self.is_cdata = not self.is_cdata

    def skipped_entity(self, name: str, is_parameter: bool) -> None:
        """One that a DTD may declare. Those of old TEI have the names of HTML's."""
        if f"{name};" in html5 and not is_parameter:
            self.characters(html5[f"{name};"])
        elif not is_parameter:
            self.leave_out(f"&{name};")

    def external_entity(self, context: str, base: object, address: object, public: object) -> int:
        self.leave_out(repr(address)[:80])
        return 1

    def leave_out(self, entity: str) -> None:
        self.produce(1_000)
        warn(
            f"{self.source}, line {self.parser.CurrentLineNumber}: left out the entity {entity}, "
            "since no other file is opened. Put its text in its place."
        )


class _Header:
    """Finds the fields in the first TEI header: its first title, and its first group of authors."""

    def __init__(self, meta: dict[str, str]) -> None:
        self.meta = meta
        self.depth = 0  # of the header while it is open, and then -1
        self.field: Path = ()
        self.pieces: list[str] = []
        self.authors_parent = 0

    def start(self, path: Path) -> None:
        name = path[-1].name
        if self.depth == 0 and name == "teiHeader":
            self.depth = len(path)
        elif self.field:
            self.pieces += " " * (name in ("forename", "surname", "lb"))
        elif self.depth > 0 and name in ("title", "author"):
            is_coauthor = name == "author" and path[-2].number == self.authors_parent
            if name not in self.meta or is_coauthor:
                self.field, self.pieces = path, []

    def text(self, text: str) -> None:
        if self.field:
            self.pieces.append(text)

    def end(self, path: Path) -> None:
        if path is self.field:
            name, value, self.field = path[-1].name, " ".join("".join(self.pieces).split()), ()
            if value:
                self.meta[name] = f"{self.meta[name]}; {value}" if name in self.meta else value
                self.authors_parent = path[-2].number if name == "author" else self.authors_parent
        elif len(path) == self.depth:
            self.depth = -1
