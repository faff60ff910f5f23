"""A frozen pretrained encoder of the BERT or RoBERTa kind. It needs PyTorch."""

import hashlib
import json
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from tridep.arrays import F32, I32
from tridep.errors import ModelError, UsageError
from tridep.kernels.forms import fold_word
from tridep.nn.encoder.recipes import NEWEST_RECIPE, RECIPES

try:
    import torch
    import transformers

    from tridep.nn.encoder.transformer import FloatTransformer, RoundedTransformer
except ImportError:
    raise UsageError(
        "an encoder needs torch and transformers. Install them: pip install 'tridep[pretrained]'."
    ) from None

KINDS = ("bert", "camembert", "distilbert", "electra", "roberta", "xlm-roberta")
MOST_PIECES = 16  # of a word
MOST_WINDOW = 510  # pieces
TEXT_WINDOW = 128  # less context shows where a word ends
BATCH_PIECES = 1024


class Pieces(NamedTuple):
    """An encoder's input table. The text of a piece that begins a word begins with a space."""

    texts: list[str]
    costs: F32
    rows: I32  # of the `table`, which is too large to copy
    table: F32
    lower: bool  # whether words are put in lower case first


class Window(NamedTuple):
    """Some `pieces` of a sentence, of which those in `kept` give rows from `first` on."""

    pieces: list[int]
    kept: slice
    first: int


def find_encoder(name: str) -> str:
    """Where a saved model's encoder is now."""
    return os.environ.get("TRIDEP_ENCODER") or name


class Encoder:
    """`name` is a folder, or a name on the Hugging Face hub. Threads may share it.

    A saved model keeps the number of its `recipe`: see `RECIPES`.
    """

    def __init__(self, name: str, recipe: int = NEWEST_RECIPE) -> None:
        self.name, self.recipe = os.path.abspath(name) if os.path.isdir(name) else name, recipe
        depth, mix, may_round = RECIPES[recipe]
        with _quiet():
            self._tokenizer, self.fingerprint, model = _load(self.name, depth)
        self._shares = mix(model.config.num_hidden_layers)
        self.layer_width: int = model.config.hidden_size
        self.width = len(self._shares) * self.layer_width
        is_rounded = may_round and RoundedTransformer.fits(model)
        self._layers = (RoundedTransformer if is_rounded else FloatTransformer)(model)
        self._table = model.get_input_embeddings().weight.detach().numpy()
        self._window = min(MOST_WINDOW, model.config.max_position_embeddings - 4)
        self._lock = Lock()

    def encode(self, sentences: Sequence[list[str]]) -> F32:
        """A row for each word: the mean of its pieces' states, rounded to half precision."""
        if not sentences:
            return np.empty((0, self.width), np.float32)
        pieces = self._cut({form for forms in sentences for form in forms})
        counts = np.array([len(pieces[form]) for forms in sentences for form in forms])
        runs = [[piece for form in forms for piece in pieces[form]] for forms in sentences]
        states = self._states(runs, self._window, self._window // 4)
        means = np.add.reduceat(states, np.cumsum(counts) - counts) / counts[:, None]
        return means.astype(np.float16).astype(np.float32)

    def read_text(self, texts: Sequence[str]) -> tuple[F32, list[I32]]:
        """A row for each piece of the texts, and for each text where its pieces start, from 0."""
        texts = [text.encode(errors="replace").decode() for text in texts]
        runs, spans = self._tokenize(texts, return_offsets_mapping=True)
        starts = [np.array([0, *(start for start, _ in own[1:])], np.int32) for own in spans]
        size = min(TEXT_WINDOW, self._window)
        return self._states(runs, size, size // 16), list(map(np.maximum.accumulate, starts))

    def pieces(self) -> Pieces:
        backend = self._tokenizer.backend_tokenizer
        model = json.loads(backend.to_str())["model"]
        special = set(self._tokenizer.all_special_ids)
        ids = sorted(i for i in backend.get_vocab(False).values() if i not in special)
        ids = [i for i in ids if i < len(self._table)]
        tokens = list(map(backend.id_to_token, ids))
        if prefix := model.get("continuing_subword_prefix"):
            texts = [t.removeprefix(prefix) if t.startswith(prefix) else " " + t for t in tokens]
        elif any(token.startswith("▁") for token in tokens):
            texts = [token.replace("▁", " ") for token in tokens]
        else:
            texts = [backend.decoder.decode([token]) for token in tokens]
        if model["type"] == "Unigram":
            costs = [-model["vocab"][i][1] for i in ids]
        else:  # the commonest pieces come first
            costs = [math.log(rank + 1000) for rank in range(len(ids))]
        lower = bool(backend.normalizer) and backend.normalizer.normalize_str("A").strip() == "a"
        rows = np.array(ids, np.int32)
        return Pieces(texts, np.array(costs, np.float32).clip(0, 50), rows, self._table, lower)

    def _cut(self, forms: set[str]) -> dict[str, list[int]]:
        words = [[fold_word(form)[:200].encode(errors="replace").decode()] for form in forms]
        runs, _ = self._tokenize(words, is_split_into_words=True)
        return {form: pieces[:MOST_PIECES] for form, pieces in zip(forms, runs)}

    def _tokenize(self, inputs: list[Any], **settings: bool) -> tuple[list[list[int]], Any]:
        """What has no pieces gets the unknown one. Nothing is read as a special token."""
        settings |= {"add_special_tokens": False, "split_special_tokens": True, "verbose": False}
        with self._lock:  # a tokenizer of `transformers` sets itself up anew in each call
            found = self._tokenizer(inputs, **settings)
        unknown = [self._tokenizer.unk_token_id or 0]
        return [pieces or unknown for pieces in found["input_ids"]], found.get("offset_mapping")

    def _states(self, runs: list[list[int]], size: int, reach: int) -> F32:
        firsts = np.cumsum([0, *map(len, runs)]).tolist()
        windows = [w for run, first in zip(runs, firsts) for w in _windows(run, size, reach, first)]
        states = np.empty((firsts[-1], self.width), np.float32)
        for group in _groups(windows, self._layers.most_padding):
            for window, rows in zip(group, self._run(group)):
                kept = rows[1:][window.kept]
                states[window.first : window.first + len(kept)] = kept
        return states

    def _run(self, group: list[Window]) -> list[F32]:
        first, last = self._tokenizer.cls_token_id, self._tokenizer.sep_token_id
        framed = [[first, *window.pieces, last] for window in group]
        ends = np.cumsum(list(map(len, framed)))
        mixed = np.zeros((ends[-1], self.width), np.float32)
        for states, shares in zip(self._layers.run(framed), self._shares.T):
            for view, share in zip(np.hsplit(mixed, len(shares)), shares):
                if share:
                    view += share * states
        return np.split(mixed, ends[:-1])


def _load(name: str, depth: float) -> tuple[Any, str, Any]:
    """The tokenizer, the fingerprint and the model: from the cache if it is there."""
    for local in (True,) if os.path.isdir(name) else (True, False):
        safely = {"trust_remote_code": False, "local_files_only": local}
        try:
            config = transformers.AutoConfig.from_pretrained(name, **safely)
            if config.model_type not in KINDS:
                raise UsageError(
                    f"{name} is of the kind {config.model_type}. "
                    f"Give an encoder of one of these: {', '.join(KINDS)}."
                )
            config.num_hidden_layers = math.ceil(depth * config.num_hidden_layers)
            load_model = partial(_load_model, name, config=config, **safely)
            model = load_model()
            tokenizer = transformers.AutoTokenizer.from_pretrained(
                name, add_prefix_space=True, **safely
            )
            if not tokenizer.is_fast or len(tokenizer) <= len(tokenizer.all_special_ids):
                raise ValueError("it has no tokenizer")
            # The model is mapped anew, so that rows which only the fingerprint reads leave memory.
            return tokenizer, _fingerprint(tokenizer, model), load_model()
        except UsageError:
            raise
        except Exception as error:  # the hub, safetensors and tokenizers each raise their own
            cause = " ".join(str(error).split()).partition(". ")[0][:200].rstrip(".")
    raise ModelError(
        f"cannot load the encoder {name}: {cause}. It must be in the Hugging Face cache, on the "
        "hub with the network up, or in a folder, with its weights as safetensors."
    )


def _load_model(name: str, **settings: Any) -> Any:
    model, found = transformers.AutoModel.from_pretrained(
        name, use_safetensors=True, dtype=torch.float32, output_loading_info=True, **settings
    )
    if any("pooler" not in key for key in found["missing_keys"]):
        raise ValueError("some of its weights are missing")
    model.pooler = None
    return model.eval()


def _fingerprint(tokenizer: Any, model: Any) -> str:
    """Of the vocabulary and the weights that run, whatever their names and their order."""
    digests = [hashlib.sha256(json.dumps(sorted(tokenizer.get_vocab().items())).encode()).digest()]
    for weights in model.parameters():
        digests.append(hashlib.sha256(weights.detach().contiguous().numpy()).digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()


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


@contextmanager
def _quiet() -> Iterator[None]:
    """The library prints nothing, and `transformers` would list the layers that are left out."""
    logging = transformers.utils.logging
    level, has_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity(logging.CRITICAL)
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if has_bars:
            logging.enable_progress_bar()
