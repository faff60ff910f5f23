"""A trained model, as users see it."""

from __future__ import annotations

import copy
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, groupby
from typing import Any

from tridep import limits
from tridep.core.analyzer import SLOW_BATCH_WORDS, Request
from tridep.core.batching import Item, batches, checked_words
from tridep.core.terms import Terms, read_terms
from tridep.core.threads import map_in_order, run_alone, thread_count
from tridep.errors import ModelError, UsageError
from tridep.formats.files import FilePath, output_errors, path_text, replacing
from tridep.pipeline.model_file import pack, unpack
from tridep.pipeline.naming import Namer, given_ids
from tridep.pipeline.pipeline import Pipeline
from tridep.sentence import PAUSE, Passage, Sentence

_MODELS = os.path.join(os.path.dirname(os.path.dirname(__file__)), "models")
BUNDLED: dict[FilePath, str] = {
    name: os.path.join(_MODELS, f"{name}.tridep") for name in ("en", "en-fast")
}
DEFAULT_MODEL = "en"
SHORT_ITEM = limits.SENTENCE_WORDS  # characters or words
_PLAIN_REQUESTS = Request(retag=False), Request(retag=True)


class Model:
    """A parser with its tokenizer and tagger. It never changes, so threads may share it."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    @property
    def info(self) -> dict[str, Any]:
        """How the model was trained, and its dev scores."""
        return copy.deepcopy(self._pipeline.info)

    @cached_property
    def checksum(self) -> str:
        """The SHA-256 of the model's file."""
        import hashlib

        return hashlib.sha256(self._packed).hexdigest()

    def parse(
        self,
        items: str | Iterable[Item],
        *,
        retag: bool = False,
        keep_heads: bool = False,
        confidence: bool = False,
        k_best: int | None = None,
        threads: int | None = None,
    ) -> list[Sentence]:
        """New sentences with trees, for a text or for many texts, lists of words or Sentences.

        Tags in the input are kept unless `retag`, and heads and labels only with `keep_heads`.
        `confidence` gives each word the probability that its head is right. `k_best` gives up
        to that many sentences in a row for each, with their `rank` and `score`.
        """
        lone = None if keep_heads or confidence or k_best is not None else _short_item(items)
        if lone is None:
            return list(
                self._stream(items, Request(retag, keep_heads, confidence, k_best), threads)
            )
        if threads is not None:
            thread_count(threads)
        request, analyzer = _PLAIN_REQUESTS[bool(retag)], self._pipeline.analyzer
        if not isinstance(lone, str):
            return Namer().name(run_alone(analyzer.analyze([checked_words(lone)], request)))
        namer, parsed = Namer(), []
        for batch in self._batches([lone], analyzer.batch_words):
            parsed += namer.name(run_alone(self._pipeline.run(batch, request)))
        return parsed

    def stream(
        self,
        items: str | Iterable[Item],
        *,
        retag: bool = False,
        keep_heads: bool = False,
        confidence: bool = False,
        k_best: int | None = None,
        threads: int | None = None,
        id_prefix: str = "",
    ) -> Iterator[Sentence]:
        """`parse`, lazily and in bounded memory. New sentence ids begin with `id_prefix`."""
        request = Request(retag, keep_heads, confidence, k_best)
        return self._stream(items, request, threads, id_prefix)

    def split(self, forms: Sequence[str], spaces: Sequence[bool]) -> list[int]:
        """The index after each sentence, given the tokens and whether a space follows each."""
        if len(forms) != len(spaces):
            raise UsageError("`split` needs one entry in `spaces` for each form.")
        return self._pipeline.tokenizer.split(list(map(str, forms)), spaces) if len(forms) else []

    def knows(self, form: str) -> bool:
        """Whether the treebank had this word."""
        return self._pipeline.analyzer.knows(str(form))

    def save(self, path: FilePath) -> None:
        with output_errors(path), replacing(path) as file:
            file.write(self._packed)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bytes, (self._packed, self._pipeline.terms)

    def __repr__(self) -> str:
        return f"<tridep model, method {self._pipeline.info['method']}>"

    @cached_property
    def _packed(self) -> bytes:
        return pack(self._pipeline)

    def _stream(
        self, items: str | Iterable[Item], request: Request, threads: int | None, prefix: str = ""
    ) -> Iterator[Sentence]:
        extras, method = request.extras(), self._pipeline.info["method"]
        for flag in extras:
            if not self._pipeline.analyzer.offers(flag):
                raise UsageError(
                    f"this model, of the method {method}, does not offer {flag}. "
                    "Train one with the default method and preset."
                )
        if isinstance(items, (str, Sentence, Passage)):
            items = [items]
        elif isinstance(items, bytes) or not isinstance(items, Iterable):
            raise UsageError(
                f"cannot parse a {type(items).__name__}. Give a string, or `tridep.read(path)`."
            )
        words = SLOW_BATCH_WORDS if extras else self._pipeline.analyzer.batch_words
        divide = partial(self._batches, words=words)
        work = partial(self._pipeline.run, request=request)
        count = thread_count(threads)
        bursts = (run for paused, run in groupby(items, lambda item: item is PAUSE) if not paused)
        results = (done for run in bursts for done in map_in_order(work, divide(run), count))
        namer = Namer(prefix, given_ids(items))
        return _ranked(chain.from_iterable(map(namer.name, results)))

    def _batches(self, items: Iterable[Item], words: int) -> Iterator[list[Sentence | Passage]]:
        for batch in batches(items, words):
            if words > SLOW_BATCH_WORDS:
                yield batch
            else:  # text is tokenised first, since one passage may hold thousands of sentences
                yield from batches(run_alone(self._pipeline.tokenized(batch)), words)


def _short_item(items: object) -> str | list[str] | None:
    """One short text or list of words, for which a stream would cost more than it is worth."""
    if type(items) is list and len(items) == 1 and type(items[0]) in (str, list):
        return items[0] if len(items[0]) < SHORT_ITEM else None
    return items if type(items) is str and len(items) < SHORT_ITEM else None


def model_path(model: FilePath | None) -> FilePath:
    """The file of a model that is given by its path or by its name. A file wins over a name."""
    if model is None:
        return BUNDLED[DEFAULT_MODEL]
    if not isinstance(model, str) or os.path.exists(model) and not os.path.isdir(model):
        return model
    if model in BUNDLED:
        return BUNDLED[model]
    from tridep.catalogue.cache import find_model

    return find_model(model, BUNDLED)


def load(
    path: FilePath | None = None, *, terms: FilePath | None = None, encoding: str | None = None
) -> Model:
    """The model in a file or of that name, or else the bundled English one.

    `terms` is a file of words that stay whole: FORM on each line, or FORM, LEMMA and UPOS with
    tabs between. Its `encoding` is needed if it is not UTF-8.
    """
    path = model_path(path)
    try:
        with open(path, "rb") as file:
            pipeline = unpack(file, Pipeline, path_text(path))
    except OSError as error:
        raise ModelError(
            f"cannot read the model {path_text(path)}: {error.strerror}. Check the path."
        ) from None
    if terms is not None:
        pipeline.take_terms(read_terms(terms, encoding, pipeline.analyzer.universal_tags()))
    return Model(pipeline)


def _from_bytes(packed: bytes, terms: Terms | None = None) -> Model:
    pipeline = unpack(io.BytesIO(packed), Pipeline, "the model")
    pipeline.take_terms(terms)
    return Model(pipeline)


def _ranked(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Add the comments of the k best trees."""
    for sentence in sentences:
        if sentence.rank is not None:
            _add_rank(sentence)
        yield sentence


def _add_rank(sentence: Sentence) -> None:
    keyed = [(line[1:].partition("=")[0].strip(), line) for line in sentence.comments]
    suffix = "" if sentence.rank == 1 else f"-{sentence.rank}"
    sentence.comments = [
        *(
            line.rstrip() + suffix if key == "sent_id" else line
            for key, line in keyed
            if key not in ("rank", "score")
            and not (suffix and key.startswith(("newdoc", "newpar")))
        ),
        f"# rank = {sentence.rank}",
        f"# score = {sentence.score}",
    ]
