"""Pretrained vectors while a network learns their projection."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch
from tridep.core.train.run import Run, run_all
from tridep.core.train.scratch import scratch_errors
from tridep.core.train.tables import quantise
from tridep.kernels.neural.learning import standardised
from tridep.nn.blas import one_blas_thread
from tridep.nn.encoder.subwords import Subwords
from tridep.nn.encoder.vectors import EncoderVectors
from tridep.nn.pretrained import Pretrained, WordVectors
from tridep.progress import Progress

TABLE_LEVELS = 31  # fewer than 8 bits hold, since that packs smaller and loses nothing
ENCODED_AT_ONCE = 2000  # words, for each thread
SAMPLE_WORDS = 20_000  # that give the mean and spread of an encoder's states


class VectorSource(ABC):
    """`start` is the projection to go on from."""

    size: int  # of an input
    start: F32 | None = None
    is_contextual = False

    @abstractmethod
    def number(self, sentences: Sequence[list[str]], run: Run) -> I32:
        """A number for each word, by which `inputs` knows it."""

    @abstractmethod
    def inputs(self, numbers: I32) -> F32: ...

    @abstractmethod
    def finish(self, projection: Any) -> Pretrained: ...

    def first_projection(self, width: int, slot: int, random: np.random.Generator) -> F32:
        """For one of the networks that read the source. Their projections lie side by side."""
        if self.start is not None:
            return self.start[:, slot * width : (slot + 1) * width].copy()
        return random.standard_normal((self.size, width), np.float32) * (0.7 / self.size**0.5)


class SubwordSource(VectorSource):
    def __init__(self, subwords: Subwords) -> None:
        self.subwords, self.size = subwords, 2 * subwords.width
        self._numbers: dict[str, int] = {}
        self._forms: list[str] = []

    def number(self, sentences: Sequence[list[str]], run: Run) -> I32:
        known = self._numbers
        numbers = [known.setdefault(form, len(known)) for forms in sentences for form in forms]
        self._forms = list(known)
        return np.array(numbers, np.int32)

    def inputs(self, numbers: I32) -> F32:
        return self.subwords.pool([self._forms[n] for n in numbers.tolist()], self.size)

    def finish(self, projection: F32) -> Subwords:
        own = self.subwords
        halves = zip((own.as_part, own.as_last), np.vsplit(projection * own.scale, 2))
        with one_blas_thread():
            floats = np.stack([table @ half for table, half in halves])
        tables, scale = quantise(floats, np.int8, TABLE_LEVELS)
        return replace(own, as_part=tables[0], as_last=tables[1], scale=scale)


class WordSource(VectorSource):
    def __init__(self, words: WordVectors) -> None:
        self.words, self.size = words, words.width

    def number(self, sentences: Sequence[list[str]], run: Run) -> I32:
        forms = [form for forms in sentences for form in forms]
        return self.words.rows(Batch.spell(forms, [len(forms)]))

    def inputs(self, numbers: I32) -> F32:
        return self.words.of_rows(numbers)

    def finish(self, projection: F32) -> WordVectors:
        with one_blas_thread():
            table = self.words.table @ (projection * self.words.scale)
        return WordVectors(self.words.keys, *quantise(table, np.int8, TABLE_LEVELS))


class Store:
    """An encoder that keeps its vectors for the treebank on disk, so that none is made twice."""

    def __init__(self, encoder: Any) -> None:
        self.encoder, self.count = encoder, 0
        self.starts: dict[tuple[str, ...], int] = {}
        with scratch_errors():
            self._file = TemporaryFile()  # noqa: SIM115

    def __del__(self) -> None:
        with suppress(AttributeError, OSError):  # it never opened, or the disk is full
            self._file.close()

    def add(self, sentences: Sequence[list[str]], run: Run) -> None:
        new = sorted(
            {tuple(s): s for s in sentences if tuple(s) not in self.starts}.values(), key=len
        )
        cuts = np.flatnonzero(np.diff(np.cumsum(list(map(len, new))) // ENCODED_AT_ONCE)) + 1
        parts = [new[a:b] for a, b in zip([0, *cuts], [*cuts, len(new)]) if a < b]
        for first in range(0, len(parts), run.threads):
            run.report(Progress("encoder", first, len(parts)))
            batch = parts[first : first + run.threads]
            encoded = run_all([partial(self.encoder.encode, part) for part in batch], run.threads)
            for part, vectors in zip(batch, encoded):
                self._append(part, vectors)
            run.report(Progress("encoder", first + len(batch), len(parts)))

    def _append(self, sentences: list[list[str]], vectors: F32) -> None:
        with scratch_errors():
            self._file.seek(0, 2)
            self._file.write(vectors.astype(np.float16).tobytes())
            self._file.flush()
        for forms in sentences:
            self.starts[tuple(forms)] = self.count
            self.count += len(forms)

    def numbers(self, sentences: Sequence[list[str]]) -> I32:
        spans = [self.starts[tuple(forms)] + np.arange(len(forms)) for forms in sentences]
        return np.concatenate(spans, dtype=np.int32)

    def table(self) -> np.ndarray:
        """Mapped anew each time, so that what was read does not stay in memory."""
        return np.memmap(self._file, np.float16, "r", shape=(self.count, self.encoder.width))

    def read(self, numbers: np.ndarray) -> F32:
        return np.asarray(self.table()[numbers], np.float32)

    def read_text(self, texts: Sequence[str]) -> tuple[F32, list[I32]]:
        return self.encoder.read_text(texts)

    def encode(self, sentences: Sequence[list[str]]) -> F32:
        if all(tuple(forms) in self.starts for forms in sentences):
            return self.read(self.numbers(sentences))
        return self.encoder.encode(sentences)


class EncoderSource(VectorSource):
    """The encoder's states, each brought to a mean of 0 and a spread of 1."""

    is_contextual = True

    def __init__(self, store: Store, earlier: EncoderVectors | None = None) -> None:
        self.store, self.size, self.earlier = store, store.encoder.width, earlier
        self.mean: F32 = np.empty(0, np.float32)  # until it has seen the treebank

    def number(self, sentences: Sequence[list[str]], run: Run) -> I32:
        self.store.add(sentences, run)
        numbers = self.store.numbers(sentences)
        if not len(self.mean):
            sample = self.store.read(numbers[:: 1 + len(numbers) // SAMPLE_WORDS])
            self.mean, self.spread = sample.mean(axis=0), sample.std(axis=0) + np.float32(1e-3)
            if self.earlier:
                self.mean, self.start = (
                    self.earlier.mean,
                    self.earlier.projection * self.spread[:, None],
                )
        return numbers

    def inputs(self, numbers: I32) -> F32:
        return standardised(self.store.table(), numbers, self.mean, 1 / self.spread)

    def finish(self, projection: F32) -> EncoderVectors:
        encoder, projection = self.store.encoder, projection / self.spread[:, None]
        vectors = EncoderVectors(
            encoder.name,
            encoder.fingerprint,
            self.mean,
            projection,
            encoder.recipe,
            encoder.revision,
        )
        vectors.encoder = self.store
        return vectors


def resumed_source(pretrained: Pretrained | None) -> VectorSource | None:
    """The source from which training goes on. A table stays as it is but for a linear map."""
    source: VectorSource
    match pretrained:
        case EncoderVectors():
            encoder = pretrained.load()
            return EncoderSource(
                encoder if isinstance(encoder, Store) else Store(encoder), pretrained
            )
        case Subwords():
            source = SubwordSource(pretrained)
        case WordVectors():
            source = WordSource(pretrained)
        case _:
            return None
    source.start = np.tile(
        np.eye(pretrained.width, dtype=np.float32), (source.size // pretrained.width, 1)
    )
    return source
