"""Matches and their counts as lines of output."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from tridep.display.content import visible
from tridep.formats.documents.table_files import inert
from tridep.formats.json_lines import escape_controls
from tridep.searching.api import Match
from tridep.searching.concordance import context
from tridep.sentence import Sentence, Word

WORD_FIELDS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "start", "end")
Counts = list[tuple[tuple[str, ...], int]]


def matching_sentences(matches: Iterable[Match]) -> Iterator[Sentence]:
    """Each once, however many matches it has."""
    last = None
    for match in matches:
        if match.sentence is not last:
            yield (last := match.sentence)


def matches_as_json(matches: Iterable[Match]) -> Iterator[str]:
    return _json_lines(map(_record, matches))


def matches_as_csv(matches: Iterable[Match], names: Iterable[str]) -> Iterator[str]:
    columns = [(name, field) for name in names for field in WORD_FIELDS]
    header = ["doc_id", "sent_id", "left", "match", "right", *map(".".join, columns)]
    rows = (
        [match.sentence.doc_id, match.sentence.comment("sent_id"), *context(match)]
        + [getattr(match[name], field, None) for name, field in columns]
        for match in matches
    )
    return _csv_lines(chain([header], rows))


def counts_as_lines(counts: Counts, keys: Sequence[str], format: str) -> Iterator[str]:
    """As JSON or CSV, or else as the count and the values with tabs between."""
    header, rows = ["count", *keys], [[count, *values] for values, count in counts]
    if format == "json":
        return _json_lines(dict(zip(header, row)) for row in rows)
    if format == "csv":
        return _csv_lines([header, *rows])
    return ("\t".join(visible(str(cell)) for cell in row) + "\n" for row in rows)


def _record(match: Match) -> dict[str, Any]:
    sentence = match.sentence
    return {
        "doc_id": sentence.doc_id,
        "sent_id": sentence.comment("sent_id"),
        "text": sentence.text,
        "meta": sentence.meta,
        "match": _fields(match.word),
        "names": {name: word and _fields(word) for name, word in dict(match).items()},
    }


def _fields(word: Word) -> dict[str, Any]:
    return {field: getattr(word, field) for field in WORD_FIELDS}


def _json_lines(records: Iterable[dict[str, Any]]) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False, default=str).encode
    return (escape_controls(encode(record)) + "\n" for record in records)


def _csv_lines(rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    for row in rows:
        line = io.StringIO()
        csv.writer(line).writerow(inert(cell) if isinstance(cell, str) else cell for cell in row)
        yield line.getvalue()
