"""A text with its id and other fields, and the forms in which a program may give such texts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from tridep.errors import InputError, UsageError
from tridep.formats.documents.comments import opening
from tridep.formats.documents.values import is_missing
from tridep.formats.text import passages
from tridep.sentence import PAUSE, Passage


@dataclass
class Document:
    """A text to parse. Its sentences get `id` as their `doc_id`, and share `meta`.

    Without an id, it gets its number among the items. A text of None or NaN is empty.
    """

    text: str
    id: Any = None
    meta: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            if not is_missing(self.text):
                name = "a document" if self.id is None else f"the document {self.id!r}"
                raise InputError(f"the text of {name} is {self.text!r:.40}. Give a string.")
            self.text = ""
        if type(self.meta) is not dict:
            try:
                self.meta = {} if self.meta is None else dict(self.meta)
            except (TypeError, ValueError):
                raise InputError(f"`meta` is {self.meta!r:.40}. Give a dict.") from None

    def _passages(self, doc_id: Any, index: int | None) -> Iterable[Passage]:
        comments = opening(doc_id, self.meta)
        return passages(self.text, index, doc_id=doc_id, meta=self.meta, opening=comments)


class FileDocument(Document):
    """A file that is read when it is parsed, so that it may be of any size."""

    def __init__(
        self,
        name: str,
        meta: dict[str, Any],
        read_passages: Callable[[], Iterable[Passage]],
        read_text: Callable[[], str],
    ) -> None:
        self.id, self.meta = name, meta
        self._read_passages, self._read_text = read_passages, read_text
        self._new_text: str | None = None

    @property
    def text(self) -> str:
        return self._read_text() if self._new_text is None else self._new_text

    @text.setter
    def text(self, text: str) -> None:
        self._new_text = text

    def __repr__(self) -> str:
        return f"Document(..., id={self.id!r}, meta={self.meta!r})"

    def _passages(self, doc_id: Any, index: int | None) -> Iterable[Passage]:
        if self._new_text is not None:
            return super()._passages(doc_id, index)
        return in_document((p for p in self._read_passages() if p is not PAUSE), doc_id, self.meta)


def in_document(
    items: Iterable[Passage], doc_id: Any, meta: dict[str, Any] | None = None
) -> Iterator[Passage]:
    """The passages of one file, as a document. Without `meta`, it has the first passage's."""
    is_first = True
    for item in items:
        if item is not PAUSE:
            meta = (item.meta or {}) if meta is None else meta
            comments = (*opening(doc_id, meta), *item.comments) if is_first else item.comments
            item, is_first = item._replace(comments=comments, doc_id=doc_id, meta=meta), False
        yield item


def document_passages(document: Document, index: int) -> Iterable[Passage]:
    """`index` is its place among the items, from 0."""
    return document._passages(str(index + 1) if document.id is None else document.id, index)


def with_documents(items: Any) -> Any:
    """The items for a parse, with Documents in place of a dict or a pandas Series."""
    if isinstance(items, Document):
        return [items]
    if isinstance(items, Mapping):
        return (Document(text, key) for key, text in items.items())
    if hasattr(items, "columns") or hasattr(items, "column_names"):
        raise UsageError(
            'cannot parse a data frame. Give its column of texts, as in frame["text"], '
            "or a tridep.Document(text, id=..., meta=...) for each row."
        )
    if hasattr(items, "iloc"):  # a Series, which may also hold tokenised sentences
        return (
            Document(value, key) if isinstance(value, str) or is_missing(value) else value
            for key, value in items.items()
        )
    return items
