"""A document's id and fields as the comments of its first sentence, and back."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tridep.formats.documents.values import as_text
from tridep.sentence import Sentence

NEWDOC = re.compile(r"#\s*newdoc(?:\s+id\s*=\s*(.*?))?\s*$")
META = re.compile(r"#\s*meta::(?:(.*?) =(?: |$)|(.*?)=)(.*)")
BREAK = re.compile("\r\n|[\0-\x1f\x7f-\x9f\u2028\u2029]")


def one_line(text: str) -> str:
    """Without what any program takes for a line end. A file's name may hold undecoded bytes."""
    if text.isprintable():
        return text
    return BREAK.sub(" ", text).encode(errors="backslashreplace").decode()


def opening(doc_id: object, meta: Mapping[str, Any] | None) -> tuple[str, ...]:
    lines = ["# newdoc" if doc_id is None else f"# newdoc id = {doc_id}"]
    for name, value in meta.items() if meta else ():
        if type(value) in (str, int) or (value := as_text(value)) is not None:
            lines.append(f"# meta::{str(name).replace(' = ', '=')} = {value}")
    return tuple([one_line(line).rstrip() for line in lines])


def opened(comments: Sequence[str]) -> tuple[str | None, dict[str, str]] | None:
    """The id and fields of the document that these comments begin, if they begin one."""
    for comment in comments:
        if "newdoc" in comment and (newdoc := NEWDOC.match(comment)):
            fields = filter(None, map(META.match, comments))
            return newdoc[1] or None, {(m[1] or m[2] or "").strip(): m[3].strip() for m in fields}
    return None


def followed(items: Iterable[Any], above: Sequence[str] = ()) -> Iterator[Any]:
    """A treebank's sentences or batches, each sentence with the document that was begun last.

    A part of a file needs the comments that began one `above` it. JSON names a sentence's own.
    """
    document = opened(above)
    for item in items:
        for each in [item] if isinstance(item, Sentence) else getattr(item, "headings", ()):
            if each.doc_id is not None or each.meta:
                document = None
            elif document := opened(each.comments) or document:
                each.doc_id, each.meta = document
        yield item


def with_openings(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Sentences that were picked, sorted or changed, with comments that name their documents."""
    current: tuple[Any, Any] = None, {}
    said = opened(opening(*current))  # what a reader of the comments so far would take it for
    for sentence in sentences:
        if not isinstance(sentence, Sentence):  # for the writer to refuse
            yield sentence
            continue
        document = sentence.doc_id, sentence.meta or {}
        own = opened([c for c in sentence.comments or () if isinstance(c, str)])
        if document == (None, {}) and (own or sentence.line):  # its comments are all that it has
            said = own or said
        elif own or document != current:
            lines = opening(*document)
            if (own or said) != (said := opened(lines)):
                others = (c for c in sentence.comments if not (NEWDOC.match(c) or META.match(c)))
                sentence = replace(sentence, comments=[*lines, *others])
        current = document
        yield sentence
