"""A trained model, as users see it."""

from __future__ import annotations

import copy
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

from tridep.core.analyzer import Request
from tridep.core.batching import Item
from tridep.core.terms import Terms, read_terms
from tridep.errors import ModelError, UsageError
from tridep.formats.files import FilePath, output_errors, path_text, replacing
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.pipeline.model_file import pack, unpack
from tridep.pipeline.pipeline import Pipeline
from tridep.pipeline.streaming import parse_batches
from tridep.sentence import Sentence

_MODELS = os.path.join(os.path.dirname(os.path.dirname(__file__)), "models")
BUNDLED: dict[FilePath, str] = {
    name: os.path.join(_MODELS, f"{name}.tridep") for name in ("en", "en-fast")
}
DEFAULT_MODEL = "en"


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
        spaces: bool = False,
        enhanced: bool = False,
        phrases: bool = False,
    ) -> list[Sentence]:
        """New sentences with trees, for a text or for many texts, lists of words or Sentences.

        Tags in the input are kept unless `retag`, and heads and labels only with `keep_heads`.
        `confidence` gives each word the probability that its head is right. `k_best` gives up
        to that many sentences in a row for each, with their `rank` and `score`. `spaces` notes
        in MISC all the white space of a text, and `enhanced` fills DEPS. A model with both kinds of
        tree gives `sentence.tree` only with `phrases`.
        """
        request = Request(retag, keep_heads, confidence, k_best, spaces, enhanced, phrases)
        sentences = []
        for batch in parse_batches(self._pipeline, items, request, threads):
            sentences += batch.sentences()
        return sentences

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
        spaces: bool = False,
        enhanced: bool = False,
        phrases: bool = False,
    ) -> Iterator[Sentence]:
        """`parse`, lazily and in bounded memory. New sentence ids begin with `id_prefix`."""
        request = Request(retag, keep_heads, confidence, k_best, spaces, enhanced, phrases)
        parsed = parse_batches(self._pipeline, items, request, threads, id_prefix)
        return chain.from_iterable(map(SentenceBatch.sentences, parsed))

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
