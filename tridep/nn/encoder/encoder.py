"""A frozen pretrained encoder of the BERT or RoBERTa kind."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from tridep.arrays import F32, I32, Mask
from tridep.errors import ModelError, TridepError, UsageError
from tridep.nn.encoder.hub import Files
from tridep.nn.encoder.int8 import QuantisedTransformer
from tridep.nn.encoder.recipes import NEWEST_RECIPE, RECIPES
from tridep.nn.encoder.spec import POSITIONS, Spec
from tridep.nn.encoder.tokenizer import PieceTokenizer, convert_tokenizer, read_tokenizer
from tridep.progress import Report, silent

MOST_PIECES = 16  # of a word
MOST_WINDOW = 510  # pieces
TEXT_WINDOW = 128  # less context shows where a word ends
BATCH_PIECES = 1024


class Transformer(Protocol):
    most_padding: float

    def run(self, windows: list[list[int]], begins: Mask) -> Iterator[F32]:
        """Each layer's states in turn, with a row for each piece. Some pieces begin a word."""


class Pieces(NamedTuple):
    """An encoder's vocabulary, and its embeddings."""

    tokenizer: PieceTokenizer
    spec: Spec


class Window(NamedTuple):
    """Some `pieces` of a sentence, of which those in `kept` give rows from `first` on."""

    pieces: list[int]
    kept: slice
    first: int


class Encoder:
    """`name` is a folder, or a name on the Hugging Face hub. Threads may share it.

    A saved model keeps its `recipe`, the hub's `revision`, and the `fingerprint` that it expects.
    """

    def __init__(
        self,
        name: str,
        recipe: int = NEWEST_RECIPE,
        *,
        revision: str = "",
        fingerprint: str = "",
        report: Report = silent,
    ) -> None:
        self.recipe = recipe
        try:
            self._load(Files(name, revision, report), fingerprint)
        except TridepError:
            raise
        except Exception as error:  # the hub, safetensors and tokenizers each raise their own
            cause = " ".join(str(error).split()).partition(". ")[0][:200].rstrip(".")
            raise ModelError(
                f"cannot load the encoder {name}: {'it lacks ' * (type(error) is KeyError)}{cause}"
                ". It must be in the Hugging Face cache, on the hub with the network up, or in a "
                "folder."
            ) from None

    def _load(self, files: Files, expected: str) -> None:
        recipe = RECIPES[self.recipe]
        self.name, self.revision = files.name, files.revision
        self._spec = spec = Spec(files, recipe.depth)
        self._tokenizer, digests = read_tokenizer(files, recipe.mends_prefix), [*spec.digests()]
        if expected and expected != _fingerprint(self._tokenizer, digests):
            with suppress(UsageError):  # `transformers` read it before, and may have added tokens
                self._tokenizer = convert_tokenizer(files)
        self.fingerprint = _fingerprint(self._tokenizer, digests)
        self._shares = recipe.mix(len(spec.layers))
        self.layer_width, self.width = spec.width, len(self._shares) * spec.width
        self._window = min(MOST_WINDOW, spec.shape(POSITIONS)[0] - 4)
        self._layers: Transformer
        if recipe.is_quantised and QuantisedTransformer.fits(spec):
            self._layers = QuantisedTransformer(spec, recipe)
        else:
            from tridep.nn.encoder.pytorch import FloatTransformer

            self._layers = FloatTransformer(files.folder, len(spec.layers))

    def encode(self, sentences: Sequence[list[str]]) -> F32:
        """A row for each word: the mean of its pieces' states, rounded to half precision."""
        if not sentences:
            return np.empty((0, self.width), np.float32)
        distinct = {form for forms in sentences for form in forms}
        pieces = {form: self._tokenizer.cut_word(form)[:MOST_PIECES] for form in distinct}
        counts = np.array([len(pieces[form]) for forms in sentences for form in forms])
        runs = [[piece for form in forms for piece in pieces[form]] for forms in sentences]
        firsts, begins = np.cumsum(counts) - counts, np.zeros(counts.sum(), bool)
        begins[firsts] = True
        states = self._states(runs, begins, self._window, self._window // 4)
        means = np.add.reduceat(states, firsts) / counts[:, None]
        return means.astype(np.float16).astype(np.float32)

    def read_text(self, texts: Sequence[str]) -> tuple[F32, list[I32]]:
        """A row for each piece of the texts, and for each text where its pieces start, from 0."""
        runs, starts = zip(*map(self._tokenizer.cut_text, texts))
        size = min(TEXT_WINDOW, self._window)
        states = self._states(runs, np.ones(sum(map(len, runs)), bool), size, size // 16)
        return states, [np.maximum.accumulate(own, dtype=np.int32) for own in starts]

    def pieces(self) -> Pieces:
        return Pieces(self._tokenizer, self._spec)

    def _states(self, runs: Sequence[list[int]], begins: Mask, size: int, reach: int) -> F32:
        firsts = np.cumsum([0, *map(len, runs)]).tolist()
        windows = [w for run, first in zip(runs, firsts) for w in _windows(run, size, reach, first)]
        states = np.empty((firsts[-1], self.width), np.float32)
        for group in _groups(windows, self._layers.most_padding):
            for window, rows in zip(group, self._run(group, begins)):
                kept = rows[1:][window.kept]
                states[window.first : window.first + len(kept)] = kept
        return states

    def _run(self, group: list[Window], begins: Mask) -> list[F32]:
        first, last = self._tokenizer.first, self._tokenizer.last
        framed = [[first, *window.pieces, last] for window in group]
        ends = np.cumsum(list(map(len, framed)))
        mixed = np.zeros((ends[-1], self.width), np.float32)
        own = (begins[w.first - w.kept.start :][1 : len(w.pieces)] for w in group)
        framed_begins = np.concatenate([np.r_[True, True, each, True] for each in own])
        for states, shares in zip(self._layers.run(framed, framed_begins), self._shares.T):
            for view, share in zip(np.hsplit(mixed, len(shares)), shares):
                if share:
                    view += share * states
        return np.split(mixed, ends[:-1])


def _fingerprint(tokenizer: PieceTokenizer, digests: list[bytes]) -> str:
    """Of the vocabulary and the weights that run, whatever their names and their order."""
    vocabulary = json.dumps(sorted(tokenizer.backend.get_vocab().items())).encode()
    digests = sorted([hashlib.sha256(vocabulary).digest(), *digests])
    return hashlib.sha256(b"".join(digests)).hexdigest()


def _windows(pieces: list[int], size: int, reach: int, first: int) -> Iterator[Window]:
    """Each piece is kept from a window that has a `reach` past it, both ways."""
    done = 0
    while done < len(pieces):
        start = max(0, min(done - reach, len(pieces) - size))
        end = len(pieces) if start + size >= len(pieces) else start + size - reach
        yield Window(pieces[start : start + size], slice(done - start, end - start), first + done)
        done = end


def _groups(windows: list[Window], most_padding: float) -> Iterator[list[Window]]:
    """Windows of like length, the longest last."""
    group: list[Window] = []
    for window in sorted(windows, key=lambda window: len(window.pieces)):
        size = len(window.pieces) + 2
        padding = sum(len(window.pieces) - len(earlier.pieces) for earlier in group)
        if group and (padding > most_padding or (len(group) + 1) * size > BATCH_PIECES):
            yield group
            group = []
        group.append(window)
    yield group
