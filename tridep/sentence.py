"""Sentence, Word and Span: the data that every part shares."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from numbers import Integral
from types import NoneType
from typing import Any, Generic, NamedTuple, TypeVar, overload

from tridep import relatives
from tridep.errors import InputError
from tridep.noun_phrases import Chunker
from tridep.tree import Tree

BLANK = "_"
TEXT_COLUMNS = ("lemmas", "upos", "xpos", "feats", "deprels", "deps", "misc")
T = TypeVar("T")


class Passage(NamedTuple):
    """Text that no sentence runs out of. `offset` counts the characters before it in its file.

    Its first sentence gets the `comments`, and all get the `text_index`, `doc_id` and `meta`.
    `before` and `after` hold the white space around it that no other passage has. `places` gives
    the offsets of its words in a file that does not hold the text as it is.
    """

    text: str
    offset: int = 0
    is_sentence: bool = False
    comments: tuple[str, ...] = ()
    text_index: int | None = None
    doc_id: str | None = None
    meta: dict[str, Any] | None = None
    before: str = ""
    after: str = ""
    places: Callable[[Any, Any], tuple[Any, Any]] | None = None  # of arrays of starts and ends


PAUSE = Passage("")  # in a stream: no more input for now, so finish what is under way


class MultiwordToken(NamedTuple):
    """One written token for the words `first` to `last`. `middle` holds LEMMA to DEPS."""

    first: int
    last: int
    form: str
    misc: str = BLANK
    middle: tuple[str, ...] = (BLANK,) * 7


class EmptyNode(NamedTuple):
    """A node of the enhanced graph, kept as its line. It follows the word numbered `after`."""

    after: int
    line: str


_CELLS: dict[str, tuple[Any, str]] = {
    "forms": (str, "a string"),
    **dict.fromkeys(TEXT_COLUMNS, ((str, NoneType), "a string, or None for a blank")),
    "heads": ((Integral, NoneType), "a whole number, or None for a blank"),
    "comments": (str, "a string"),
    "multiword_tokens": (MultiwordToken, "a MultiwordToken"),
    "empty_nodes": (tuple, "an EmptyNode"),
}
_PER_WORD = {"heads", *TEXT_COLUMNS} - {"deps"}  # a parse drops DEPS


@dataclass(slots=True, repr=False)
class Sentence:
    """Words as columns, one list for each. A column left out is filled with blanks.

    Heads count from 1, 0 is the root, and None is a blank. Comments keep their `#`.
    `extra_columns` has the further columns of CoNLL-U Plus, each as a dict from ID to cell.
    """

    forms: list[str]
    lemmas: list[str] = field(default_factory=list)
    upos: list[str] = field(default_factory=list)
    xpos: list[str] = field(default_factory=list)
    feats: list[str] = field(default_factory=list)
    heads: list[int | None] = field(default_factory=list)
    deprels: list[str] = field(default_factory=list)
    deps: list[str] = field(default_factory=list)
    misc: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    multiword_tokens: list[MultiwordToken] = field(default_factory=list)
    empty_nodes: list[EmptyNode] = field(default_factory=list)
    tree: Tree | None = None
    starts: list[int] | None = field(default=None, compare=False)
    ends: list[int] | None = field(default=None, compare=False)
    confidences: list[float] | None = field(default=None, compare=False)
    score: float | None = field(default=None, compare=False)
    rank: int | None = field(default=None, compare=False)
    source: str = field(default="", compare=False)
    line: int = field(default=0, compare=False)  # of its first word, in `source`
    on_one_line: bool = field(default=False, compare=False)  # there, not a word to a line
    text_index: int | None = field(default=None, compare=False)  # of its text, among those parsed
    extra_columns: dict[str, dict[str, str]] | None = None
    doc_id: str | None = field(default=None, compare=False)
    meta: dict[str, Any] = field(default_factory=dict, compare=False)  # its document's other fields
    markup: Any = field(default=None, compare=False)  # the `places` of its passage, for VRT

    def __post_init__(self) -> None:
        try:
            blanks = [BLANK] * len(self.forms)
            self.lemmas = self.lemmas or blanks[:]
            self.upos = self.upos or blanks[:]
            self.xpos = self.xpos or blanks[:]
            self.feats = self.feats or blanks[:]
            self.heads = self.heads or [None] * len(blanks)
            self.deprels = self.deprels or blanks[:]
            self.deps = self.deps or blanks[:]
            self.misc = self.misc or blanks
            self.meta = self.meta or {}
        except (TypeError, ValueError):
            raise InputError(
                "a Sentence takes a list for its words, and for each column."
            ) from None

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A pickle of an earlier release lacks the later fields."""
        Sentence.__init__(self, **state[1])

    def __len__(self) -> int:
        return len(self.forms)

    def __iter__(self) -> Iterator[Word]:
        return (Word(self, index) for index in range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Word: ...
    @overload
    def __getitem__(self, index: slice) -> list[Word]: ...
    def __getitem__(self, index: int | slice) -> Word | list[Word]:
        if isinstance(index, slice):
            return list(self)[index]
        return Word(self, range(len(self))[index])

    def __repr__(self) -> str:
        try:
            return f"Sentence({self.text!r})"
        except InputError:
            return f"Sentence({self.forms!r})"

    def _repr_svg_(self) -> str:
        from tridep.display import to_svg  # not at the top: display builds on this module

        return to_svg(self)

    def comment(self, key: str) -> str | None:
        """The value of the comment `# key = value`."""
        for comment in self.comments:
            if key in comment:
                name, equals, value = comment[1:].partition("=")
                if equals and name.strip() == key:
                    return value.strip()
        return None

    @property
    def text(self) -> str:
        """The `# text` comment, or else the tokens with their spacing."""
        try:
            return self.comment("text") or spell(self)
        except (TypeError, AttributeError):
            mended = checked(self)
            return mended.comment("text") or spell(mended)

    @property
    def root(self) -> Word | None:
        """The first word whose head is 0."""
        return next((word for word in self if word.head == 0), None)

    def noun_phrases(self) -> list[Span]:
        """The base noun phrases, by UD's tags and labels. They are in order, and do not overlap."""
        mended = checked(self)
        chunker = Chunker(mended.forms, mended.upos, mended.heads, mended.deprels)
        return [Span(self, words, root) for words, root in chunker.phrases()]


def tokens(sentence: Sentence) -> Iterator[MultiwordToken]:
    """The tokens as written. A plain word comes as a token with `first == last`."""
    multiword = {token.first: token for token in sentence.multiword_tokens}
    word = 1
    while word <= len(sentence):
        token = multiword.get(word) or MultiwordToken(
            word, word, sentence.forms[word - 1], sentence.misc[word - 1]
        )
        yield token
        word = token.last + 1


def require_columns(sentence: Sentence) -> None:
    """For a sentence that a program made: each column has one fit entry for each word."""
    if not isinstance(sentence, Sentence):
        raise InputError(f"{sentence!r:.60} is no Sentence. Give Sentences, or a file's path.")
    for name, (kinds, wanted) in _CELLS.items():
        column = getattr(sentence, name)
        if isinstance(column, str) or not isinstance(column, Collection):
            raise InputError(f"`{name}` of a Sentence is {column!r:.40}. Give a list.")
        if name in _PER_WORD and len(column) != len(sentence.forms):
            raise InputError(f"{locate(sentence)}: `{name}` needs one entry for each word.")
        if not all(issubclass(kind, kinds) for kind in set(map(type, column))):
            i, cell = next((i, c) for i, c in enumerate(column) if not isinstance(c, kinds))
            raise InputError(f"{locate(sentence)}: `{name}[{i}]` is {cell!r:.40}. Give {wanted}.")


def checked(sentence: Sentence) -> Sentence:
    require_columns(sentence)
    return with_blanks(sentence)


def with_blanks(sentence: Sentence) -> Sentence:
    """Other libraries give None for a blank in any column. The sentence itself is not changed."""
    mended = {
        name: [BLANK if value is None else value for value in column]
        for name in TEXT_COLUMNS
        if None in (column := getattr(sentence, name))
    }
    return replace(sentence, **mended) if mended else sentence  # type: ignore[arg-type]


def features(feats: str | None) -> dict[str, str]:
    """A cell of FEATS as a dict."""
    if not feats or feats == BLANK:
        return {}
    return {name: value for name, _, value in (pair.partition("=") for pair in feats.split("|"))}


def has_only_brackets(sentence: Sentence) -> bool:
    return sentence.tree is not None and sentence.heads.count(None) == len(sentence)


def has_space_after(misc: str) -> bool:
    return "SpaceAfter=No" not in misc or "SpaceAfter=No" not in misc.split("|")


def spell(sentence: Sentence) -> str:
    """The text that the tokens and their spacing give."""
    if not sentence.multiword_tokens and sentence.misc.count(BLANK) == len(sentence.forms):
        return " ".join(sentence.forms)
    return "".join(t.form + " " * has_space_after(t.misc) for t in tokens(sentence)).rstrip(" ")


def locate(sentence: Sentence, word: int = 1) -> str:
    """Where word number `word` stands, to begin a message with: `train.conllu, line 12`."""
    if not sentence.line:
        return f"the sentence {' '.join(map(str, islice(sentence.forms, 8)))[:60]!r}"
    line = sentence.line
    if sentence.tree is None and not sentence.on_one_line:
        line += word - 1
        line += sum(1 < token.first <= word for token in sentence.multiword_tokens)
        line += sum(0 < node.after < word for node in sentence.empty_nodes)
    return f"{sentence.source}, line {line}"


class _Cell(Generic[T]):
    """A word's entry in one column of its sentence."""

    def __init__(self, column: str) -> None:
        self.column = column

    def __get__(self, word: Word, owner: type | None = None) -> T:
        if word is None:
            return self
        column: Any = getattr(word._sentence, self.column)
        return column and column[word._index]

    def __set__(self, word: Word, value: T) -> None:
        getattr(word._sentence, self.column)[word._index] = value


class Word:
    """A view of one word of a sentence. `start` and `end` are offsets into the parsed text."""

    __slots__ = ("_index", "_sentence")

    form = _Cell[str]("forms")
    lemma = _Cell[str]("lemmas")
    upos = _Cell[str]("upos")
    xpos = _Cell[str]("xpos")
    feats = _Cell[str]("feats")
    head = _Cell[int | None]("heads")
    deprel = _Cell[str]("deprels")
    deps = _Cell[str]("deps")
    misc = _Cell[str]("misc")
    start = _Cell[int | None]("starts")
    end = _Cell[int | None]("ends")
    confidence = _Cell[float | None]("confidences")

    def __init__(self, sentence: Sentence, index: int) -> None:
        self._sentence = sentence
        self._index = index

    @property
    def id(self) -> int:
        return self._index + 1

    @property
    def features(self) -> dict[str, str]:
        """FEATS as a new dict."""
        return features(self.feats)

    @property
    def parent(self) -> Word | None:
        """The word's head. The root has none, nor has a word whose head is blank."""
        head = relatives.parent(self._sentence.heads, self._index)
        return None if head is None else Word(self._sentence, head)

    @property
    def children(self) -> list[Word]:
        """The word's dependents, in order."""
        below = relatives.children(self._sentence.heads)[self._index]
        return [Word(self._sentence, index) for index in below]

    @property
    def ancestors(self) -> list[Word]:
        """From the word's head up to the root."""
        above = relatives.ancestors(self._sentence.heads, self._index)
        return [Word(self._sentence, index) for index in above]

    @property
    def subtree(self) -> Span:
        """The word and all below it. Where arcs cross, it has gaps."""
        below = relatives.children(self._sentence.heads)
        return Span(self._sentence, relatives.subtree(below, self._index), self._index)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Word):
            return NotImplemented
        return self._sentence is other._sentence and self._index == other._index

    def __hash__(self) -> int:
        return hash((id(self._sentence), self._index))

    def __repr__(self) -> str:
        return f"Word({self.id}, {self.form!r}, {self.upos}, head={self.head}, {self.deprel})"


class Span:
    """Some `words` of a sentence, in order, and their `root`, which heads the rest."""

    __slots__ = ("root", "words")

    def __init__(self, sentence: Sentence, indices: Sequence[int], root: int) -> None:
        self.words = [Word(sentence, index) for index in indices]
        self.root = Word(sentence, root)

    @property
    def start(self) -> int | None:
        return self.words[0].start

    @property
    def end(self) -> int | None:
        return self.words[-1].end

    @property
    def text(self) -> str:
        """The tokens with their spacing. A part of a multiword token is given as its words."""
        sentence, ids = with_blanks(self.root._sentence), {word.id for word in self.words}
        text = ""
        for token in tokens(sentence):
            inside = [id_ for id_ in range(token.first, token.last + 1) if id_ in ids]
            if inside:
                is_whole = len(inside) > token.last - token.first
                text += token.form if is_whole else " ".join(sentence.forms[i - 1] for i in inside)
                text += " " * (has_space_after(token.misc) or token.last + 1 not in ids)
        return text.rstrip(" ")

    def __len__(self) -> int:
        return len(self.words)

    def __iter__(self) -> Iterator[Word]:
        return iter(self.words)

    def __getitem__(self, index: int) -> Word:
        return self.words[index]

    def __eq__(self, other: object) -> bool:
        return self.words == other.words if isinstance(other, Span) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self.words))

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Span({self.text!r})"
