"""Corpus Workbench's vertical format: a word a line, among tags on lines of their own."""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Mapping
from itertools import pairwise, takewhile
from typing import Any, BinaryIO
from xml.sax.saxutils import escape

from tridep.formats.documents.comments import one_line, opened
from tridep.formats.documents.markup import Element, Path, Places
from tridep.formats.documents.table import free_names
from tridep.formats.documents.values import as_text
from tridep.kernels.sentence_batch import Heading, SentenceBatch
from tridep.sentence import BLANK

NOT_IN_A_NAME = re.compile(r"[^\w-]|^(?=[\d-]|$)")
SENTENCE = -1  # in place of an element's number


def write_vrt(batches: Iterable[SentenceBatch], file: BinaryIO) -> None:
    writer = _Writer()
    for batch in batches:
        words, starts = _word_lines(batch), batch.column("starts")
        for heading, (first, stop) in zip(batch.headings, pairwise(batch.offsets.tolist())):
            writer.add(heading, words[first:stop], starts[first:stop])
        file.write(writer.take())
    writer.end_text()
    file.write(writer.take())


def _word_lines(batch: SentenceBatch) -> list[str]:
    """FORM comes first, as CWB wants."""
    ids = (str(i + 1) for a, b in pairwise(batch.offsets.tolist()) for i in range(b - a))
    heads = (BLANK if head is None else str(head) for head in batch.column("heads"))
    columns: list[Iterable[str]] = [
        *map(batch.column, ("forms", "lemmas", "upos", "xpos", "feats"))
    ]
    columns += ids, heads, batch.column("deprels")
    if batch.has_values(("deps",)):
        columns.append(batch.column("deps"))
    return escape("\n".join(map("\t".join, zip(*columns)))).split("\n")


def _start_tag(name: str, attributes: Mapping[Any, Any], identifier: object = None) -> str:
    names = (NOT_IN_A_NAME.sub("_", str(key)) for key in attributes)
    pairs = zip(free_names(names, ["id"] * (identifier is not None)), attributes.values())
    texts = ((key, as_text(value)) for key, value in (("id", identifier), *pairs))
    quoted = (f' {key}="{_attribute(text)}"' for key, text in texts if text is not None)
    return f"<{name}{''.join(quoted)}>"


def _attribute(text: str) -> str:
    return escape(one_line(text)).replace('"', "&quot;")


def _name(element: Element) -> str:
    """The input's own <text> and <s> give way to ours."""
    if element.number != SENTENCE and element.name in ("text", "s"):
        return f"doc_{element.name}"
    return NOT_IN_A_NAME.sub("_", element.name)


def _shared(one: Path, other: Path) -> int:
    """How many elements they begin with in common."""
    unlike = (i for i, (a, b) in enumerate(zip(one, other)) if a.number != b.number)
    return next(unlike, min(len(one), len(other)))


class _Writer:
    """Tags are whatever leads from the elements around one word to those around the next.

    So they always nest: an element that crosses a sentence's edge is closed and opened again.
    """

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.document: tuple[Any, Any] | None = None
        self.path: Path = ()
        self.places: Places | None = None
        self.starts: list[int] = []  # of its runs
        self.milestones: deque[tuple[int, Path]] = deque()

    def take(self) -> bytes:
        lines, self.lines = self.lines, []
        return "\n".join([*lines, ""]).encode(errors="backslashreplace")

    def add(self, heading: Heading, words: list[str], starts: list[Any]) -> None:
        document = heading.doc_id, heading.meta or {}
        if document != self.document or opened(heading.comments):
            self.end_text()
            self.document = document
            self.lines.append(_start_tag("text", document[1], heading.doc_id))
        identifier = heading.comment("sent_id")
        sentence = Element(SENTENCE, "s", {"id": identifier} if identifier else {})
        if heading.markup is None or starts[0] is None:
            self.move(())
            self.lines += (f'<s id="{_attribute(identifier)}">' if identifier else "<s>"), *words
            self.lines.append("</s>")
        else:
            self.add_marked_up(sentence, heading.markup, words, starts)

    def add_marked_up(
        self, sentence: Element, places: Places, words: list[str], starts: list[int]
    ) -> None:
        if places is not self.places:
            self.pass_milestones(float("inf"))
            self.places, self.milestones = places, deque(places.milestones)
            self.starts = [run.start for run in places.runs]
        paths = [places.runs[bisect_right(self.starts, start) - 1].path for start in starts]
        self.pass_milestones(starts[0])
        inside = (path[:-1] for _, path in takewhile(lambda m: m[0] <= starts[-1], self.milestones))
        depth = min(_shared(paths[0], path) for path in (paths[-1], *inside))
        outer, last = (*paths[0][:depth], sentence), None
        for word, start, path in zip(words, starts, paths):
            while self.milestones and self.milestones[0][0] <= start:
                self.move((*outer, *self.milestones.popleft()[1][depth:]))
                last = None
            if path is not last:
                self.move((*outer, *path[depth:]))
                last = path
            self.lines.append(word)
        self.move(outer[:-1])

    def pass_milestones(self, place: float) -> None:
        while self.milestones and self.milestones[0][0] <= place:
            self.move(self.milestones.popleft()[1])

    def move(self, path: Path) -> None:
        if path or self.path:
            shared = _shared(self.path, path)
            self.lines += (f"</{_name(element)}>" for element in reversed(self.path[shared:]))
            self.lines += (_start_tag(_name(each), each.attributes) for each in path[shared:])
            self.path = path

    def end_text(self) -> None:
        if self.document is not None:
            self.pass_milestones(float("inf"))
            self.move(())
            self.lines.append("</text>")
        self.document = self.places = None
