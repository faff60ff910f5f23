"""Sentences as a table with a row for each word."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import chain, islice, repeat
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from tridep.errors import UsageError
from tridep.formats.documents.values import as_text, is_missing
from tridep.kernels.columns import is_whole
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Sentence, checked

WORD_COLUMNS: dict[str, type] = {
    "id": int,
    **dict.fromkeys(("form", "lemma", "upos", "xpos", "feats"), str),
    "head": int,
    "deprel": str,
    "misc": str,
    "start": int,
    "end": int,
    **dict.fromkeys(("head_form", "head_lemma", "head_upos"), str),
}
OPTIONAL_COLUMNS: dict[str, type] = {"deps": str, "confidence": float}
PLURALS = {name: f"{name}s" for name in "form lemma head deprel start end confidence".split()}
BATCH_SENTENCES = 200


class Rows(NamedTuple):
    """A batch's part of the table. Only `words` has a cell for each row."""

    words: dict[str, list[Any]]
    lengths: list[int]
    doc_ids: list[Any]
    sent_ids: list[str]
    metas: list[dict[str, Any]]

    def spread(self, values: Iterable[Any]) -> list[Any]:
        """A value for each word, from one for each sentence."""
        return list(chain.from_iterable(map(repeat, values, self.lengths)))

    def field(self, name: str, kind: type | None) -> list[Any]:
        """A value of that type, or None, for each sentence."""
        values = (meta.get(name) for meta in self.metas)
        if kind is str:
            return list(map(as_text, values))
        convert: Any = kind if kind in (int, float) else lambda value: value
        return [None if is_missing(value) else convert(value) for value in values]


@dataclass
class Columns:
    """What a table has beyond the usual. A field without a type has had no value yet."""

    optional: set[str] = field(default_factory=set)
    fields: dict[str, type | None] = field(default_factory=dict)

    def note(self, meta: Mapping[str, Any]) -> None:
        for name, value in meta.items():
            known = self.fields.setdefault(name, None)
            if known is not str and (kind := _kind(value)) not in (None, known):
                is_numeric = {kind, known} == {int, float}
                self.fields[name] = kind if known is None else float if is_numeric else str

    def note_rows(self, rows: Rows) -> None:
        self.optional |= rows.words.keys() & OPTIONAL_COLUMNS
        for meta in {id(meta): meta for meta in rows.metas}.values():
            self.note(meta)

    def of_words(self) -> dict[str, type]:
        return WORD_COLUMNS | {
            n: kind for n, kind in OPTIONAL_COLUMNS.items() if n in self.optional
        }

    def names(self) -> list[str]:
        own = ["doc_id", "sent_id", *self.of_words()]
        return own + free_names(map(str, self.fields), own)

    def word_cells(self, rows: Rows) -> Iterator[list[Any]]:
        for name, kind in self.of_words().items():
            yield rows.words.get(name) or ["_" if kind is str else None] * len(rows.words["id"])


def _kind(value: object) -> type | None:
    if isinstance(value, str):
        return str
    if isinstance(value, bool):
        return bool
    if isinstance(value, (int, Integral)):
        return int if -(2**63) <= int(value) < 2**63 else str
    if is_missing(value):
        return None
    if isinstance(value, datetime):
        return datetime if value.tzinfo is None else object
    return float if isinstance(value, Real) else date if isinstance(value, date) else object


def free_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """A name that is taken gets `doc_` before it. To SQL, letter case makes no difference."""
    names, used = list(names), {name.casefold() for name in taken}
    wanted = {name.casefold() for name in names}
    for i, name in enumerate(names):
        while names[i].casefold() in used or (names[i] != name and names[i].casefold() in wanted):
            names[i] = f"doc_{names[i]}"
        used.add(names[i].casefold())
    return names


def table_rows(batches: Iterable[SentenceBatch]) -> Iterator[Rows]:
    """A sentence without an id gets its number."""
    count = 0
    for batch in filter(None, batches):
        headings = batch.headings
        ids = [h.comment("sent_id") or str(n) for n, h in enumerate(headings, count + 1)]
        count += len(batch)
        doc_ids, metas = [h.doc_id for h in headings], [h.meta or {} for h in headings]
        yield Rows(_word_columns(batch), np.diff(batch.offsets).tolist(), doc_ids, ids, metas)


def _word_columns(batch: SentenceBatch) -> dict[str, list[Any]]:
    lengths = np.diff(batch.offsets)
    firsts = np.repeat(batch.offsets[:-1], lengths)
    own = [name for name in WORD_COLUMNS if name != "id" and not name.startswith("head_")]
    words = {name: batch.column(PLURALS.get(name, name)) for name in own}
    words["id"] = (np.arange(1, batch.words + 1) - firsts).tolist()
    heads = np.array(words["head"], float)  # a blank becomes NaN, which is in no range
    is_word = (heads > 0) & (heads <= np.repeat(lengths, lengths))
    rows = np.where(is_word, firsts + heads - 1, batch.words).astype(int).tolist()
    for name in ("form", "lemma", "upos"):
        words[f"head_{name}"] = list(map([*words[name], None].__getitem__, rows))
    if batch.has_values(("deps",)):
        words["deps"] = batch.column("deps")
    if batch.confidences is not None:
        words["confidence"] = batch.column("confidences")
    return words


def in_batches(sentences: Iterable[Sentence]) -> Iterator[SentenceBatch]:
    """A program's sentences, checked."""
    if not isinstance(sentences, Iterable):
        raise UsageError(f"expected sentences, not a {type(sentences).__name__}.")
    remaining = iter([sentences] if isinstance(sentences, Sentence) else sentences)
    while batch := list(islice(remaining, BATCH_SENTENCES)):
        sound = (s if isinstance(s, Sentence) and is_whole(s) else checked(s) for s in batch)
        yield SentenceBatch.of(list(filter(None, sound)))


def to_table(sentences: Iterable[Sentence]) -> dict[str, list[Any]]:
    """A row for each word, as a dict of columns that pandas, Polars and Arrow take.

    A row has the word's document and sentence, its columns, its head's form, lemma and UPOS, and
    the document's other fields. `deps` and `confidence` are there if any sentence has them.
    """
    columns, parts = Columns(), list(table_rows(in_batches(sentences)))
    for rows in parts:
        columns.note_rows(rows)
    table: dict[str, list[Any]] = {name: [] for name in columns.names()}
    for rows in parts:
        fields = (rows.spread(rows.field(*each)) for each in columns.fields.items())
        ids = map(rows.spread, (rows.doc_ids, rows.sent_ids))
        for column, cells in zip(table.values(), chain(ids, columns.word_cells(rows), fields)):
            column += cells
    return table
