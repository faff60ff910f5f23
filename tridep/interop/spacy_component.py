"""The spaCy pipeline component "tridep". spaCy finds it through an entry point.

Annotations are not postponed here, since older releases of spaCy must read the factory's.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
from spacy.language import Language
from spacy.parts_of_speech import IDS as UNIVERSAL_TAGS
from spacy.scorer import Scorer
from spacy.tokens import Doc, Span, Token
from spacy.training import Example
from spacy.util import minibatch, raise_error

import tridep
from tridep.errors import ModelError
from tridep.limits import WORD_CHARACTERS
from tridep.sentence import BLANK, Sentence, Word

_FILE = "model.tridep"
_NOT_IN_A_WORD = re.compile("[\t\n\r]+")
ErrorHandler = Callable[[str, Any, list[Doc], Exception], Any]


class _NoModelError(ModelError, AttributeError):
    """spaCy may ask `hasattr(component, "model")` before it has read a saved pipeline's copy."""


class Component:
    """Sets tags, morphology, lemmas, heads and labels, and keeps the Doc's tokens."""

    name = "tridep"
    _error_handler: ErrorHandler | None = None

    def __init__(self, path: str | None = None, name: str = "tridep") -> None:
        self.path, self.name = path, name

    @cached_property
    def model(self) -> tridep.Model:
        # Lazy, since a saved pipeline brings its own copy, and `path` may be gone by then.
        try:
            return tridep.load(self.path)
        except ModelError as error:
            raise _NoModelError(*error.args) from None

    def __call__(self, doc: Doc) -> Doc:
        self._parse([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """A Doc that fails goes to the error handler, and takes no other with it."""
        for batch in minibatch(docs, batch_size):
            try:
                self._parse(batch)
            except Exception:
                batch = filter(self._parses_alone, batch)
            yield from batch

    def set_error_handler(self, error_handler: ErrorHandler) -> None:
        self._error_handler = error_handler

    def get_error_handler(self) -> ErrorHandler:
        return self._error_handler or raise_error

    def score(self, examples: Iterable[Example], **options: Any) -> dict[str, Any]:
        """What spaCy's own tagger, morphologizer, lemmatizer and parser report."""
        examples = list(examples)
        scores = Scorer.score_spans(
            examples, "sents", has_annotation=lambda doc: doc.has_annotation("SENT_START")
        )
        del scores["sents_per_type"]
        for name in ("pos", "tag", "lemma"):
            scores |= Scorer.score_token_attr(examples, name)
        for score in (Scorer.score_token_attr, Scorer.score_token_attr_per_feat):
            scores |= score(examples, "morph", getter=lambda token, name: getattr(token, name).key)
        return scores | Scorer.score_deps(
            examples,
            "dep",
            getter=lambda token, _: token.dep_.lower(),
            ignore_labels=("p", "punct"),
        )

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        self.model.save(Path(path, _FILE))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        self.model = tridep.load(Path(path, _FILE))
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        with TemporaryDirectory() as folder:
            self.to_disk(folder)
            return Path(folder, _FILE).read_bytes()

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        with TemporaryDirectory() as folder:
            Path(folder, _FILE).write_bytes(data)
            return self.from_disk(folder)

    def _parse(self, docs: list[Doc]) -> None:
        spans = [self._sentences(doc) for doc in docs]
        forms = [list(map(_form, _words(span))) for of_doc in spans for span in of_doc]
        parses = iter(self.model.parse([words for words in forms if words]))
        for doc, of_doc in zip(docs, spans):
            _annotate(doc, [(s, next(parses) if _words(s) else Sentence([])) for s in of_doc])

    def _parses_alone(self, doc: Doc) -> bool:
        try:
            self._parse([doc])
        except Exception as error:
            self.get_error_handler()(self.name, self, [doc], error)
            return False
        return True

    def _sentences(self, doc: Doc) -> list[Span]:
        """The Doc's own boundaries hold. The model decides wherever they are unset."""
        given = [token.is_sent_start for token in doc]
        starts = {0, len(doc), *(i for i, is_start in enumerate(given) if is_start)}
        if None in given:
            for start, end in pairwise(sorted(starts)):
                starts.update(i for i in self._later_starts(doc[start:end]) if given[i] is None)
        return [doc[start:end] for start, end in pairwise(sorted(starts))]

    def _later_starts(self, span: Span) -> Iterator[int]:
        for number, words in enumerate(_paragraphs(span)):
            if number:
                yield words[0].i
            spaces = [bool(a.whitespace_) or b.i > a.i + 1 for a, b in pairwise(words)]
            ends = self.model.split(list(map(_form, words)), [*spaces, True])
            yield from (words[end].i for end in ends if end < len(words))


@Language.factory(
    "tridep",
    default_config={"model": None},
    assigns=[
        *("token.pos", "token.tag", "token.morph", "token.lemma", "token.head", "token.dep"),
        *("token.is_sent_start", "doc.sents"),
    ],
    default_score_weights={
        **dict.fromkeys(("dep_uas", "dep_las"), 0.25),
        **dict.fromkeys(("pos_acc", "tag_acc", "morph_acc", "lemma_acc"), 0.125),
        **dict.fromkeys(("sents_p", "sents_r", "dep_las_per_type", "morph_per_feat")),
        "sents_f": 0.0,
    },
)
def make_component(nlp: Language, name: str, model: str | None) -> Component:
    # For Docs that come back from bytes or from a worker:
    nlp.vocab.get_noun_chunks = noun_chunks  # type: ignore[assignment]
    return Component(model, name)


def noun_chunks(doclike: Doc | Span) -> Iterator[tuple[int, int, int]]:
    """In place of a language's own rules, which may expect other labels than UD's."""
    doc = doclike.doc
    if len(doc) and not doc.has_annotation("DEP"):
        raise ValueError("noun_chunks needs a parse. Run a tridep model that gives heads.")
    label = doc.vocab.strings.add("NP")
    first, stop = (doclike.start, doclike.end) if isinstance(doclike, Span) else (0, len(doc))
    for span in doclike.sents:  # type: ignore[union-attr]
        words = _words(span)
        numbers = {token.i: number for number, token in enumerate(words, 1)}
        sentence = Sentence(
            [token.text for token in words],
            upos=[token.pos_ for token in words],
            heads=[0 if token.head == token else numbers.get(token.head.i) for token in words],
            deprels=[token.dep_.lower() for token in words],
        )
        for phrase in sentence.noun_phrases():
            start, end = words[phrase[0].id - 1].i, words[phrase[-1].id - 1].i + 1
            if first <= start and end <= stop:
                yield start, end, label


def _words(span: Span) -> list[Token]:
    return [token for token in span if not token.is_space]


def _form(token: Token) -> str:
    """The token as a word that a model takes: on one line, and within the limit."""
    return _NOT_IN_A_WORD.sub(" ", token.text[:WORD_CHARACTERS])


def _paragraphs(span: Span) -> list[list[Token]]:
    """The words between blank lines."""
    paragraphs: list[list[Token]] = [[]]
    for token in span:
        if not token.is_space:
            paragraphs[-1].append(token)
        elif token.text.count("\n") > 1:
            paragraphs.append([])
    return [words for words in paragraphs if words]


def _annotate(doc: Doc, parses: list[tuple[Span, Sentence]]) -> None:
    doc.noun_chunks_iterator = noun_chunks  # type: ignore[attr-defined]
    heads, labels = list(range(len(doc))), ["dep"] * len(doc)
    for span, sentence in parses:
        words = _words(span)
        for token, word in zip(words, sentence):
            _tag(token, word)
            if word.head:
                heads[token.i] = words[word.head - 1].i
                labels[token.i] = "dep" if word.deprel == BLANK else word.deprel
        # As in spaCy's own parser, white space hangs on the word before it.
        anchor = words[0].i if words else span.start
        for token in span:
            if token.is_space:
                token.pos_, token.tag_, token.lemma_ = "SPACE", "_SP", token.text
                heads[token.i] = anchor
            else:
                anchor = token.i

    if any(None in sentence.heads for _, sentence in parses):  # a model that gives no heads
        starts = np.full(len(doc), -1)
        starts[[span.start for span, _ in parses]] = 1
        _set_columns(doc, SENT_START=starts)
    elif parses:
        offsets = np.array(heads) - np.arange(len(doc))
        names = [doc.vocab.strings.add(s if step else "ROOT") for s, step in zip(labels, offsets)]
        _set_columns(doc, HEAD=offsets, DEP=np.array(names, dtype=np.uint64))


def _set_columns(doc: Doc, **columns: np.ndarray) -> None:
    """All at once, since spaCy goes over the whole Doc when one token's head or start is set."""
    table: Any = np.column_stack([column.astype(np.uint64) for column in columns.values()])
    doc.from_array(list(columns), table)


def _tag(token: Token, word: Word) -> None:
    if word.upos in UNIVERSAL_TAGS:  # spaCy refuses any other
        token.pos_ = word.upos
    if (tag := word.upos if word.xpos == BLANK else word.xpos) != BLANK:
        token.tag_ = tag
    if word.lemma != BLANK or word.form == BLANK:
        token.lemma_ = word.lemma if word.form == token.text else token.text
    features = [feature for feature in word.feats.split("|") if feature.count("=") == 1]
    token.set_morph("|".join(features))  # type: ignore[attr-defined]
