"""The part of an encoder's embeddings that a treebank's language needs."""

import json
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tridep.errors import InputError
from tridep.nn.encoder.encoder import Pieces
from tridep.nn.encoder.spec import WORDS
from tridep.nn.encoder.subwords import Splitter, Subwords
from tridep.nn.encoder.tokenizer import PieceTokenizer
from tridep.nn.train.tables import distinct_keys, principal_components
from tridep.sentence import Sentence

LEAST_SCRIPT_SHARE = 0.005  # of a treebank's letters, for a script to be its own
COST_STEP = 2.0**-14  # its multiples add up exactly, so ties fall as in the encoder's tokenizer
NO_MODEL = {"type": "WordLevel", "vocab": {}, "unk_token": ""}


def cut_subwords(pieces: Pieces, treebank: Sequence[Sentence]) -> Subwords:
    forms = [form for sentence in treebank for form in sentence.forms]
    ids, fields = select_pieces(pieces.tokenizer, forms, pieces.spec.shape(WORDS)[0])
    table, scale = principal_components(pieces.spec.embed(ids))
    return Subwords(as_part=table, as_last=table, scale=scale, **fields)


def select_pieces(
    tokenizer: PieceTokenizer, forms: list[str], rows: int
) -> tuple[list[int], dict[str, Any]]:
    """The ids of the pieces that such forms need, and the fields of `Subwords` that find them."""
    backend, parts = tokenizer.backend, json.loads(tokenizer.backend.to_str())
    model, prefix = parts["model"], parts["model"].get("continuing_subword_prefix")
    algorithm = "BPE" if model["type"] == "BPE" else "Unigram"
    algorithm = "WordPiece" if prefix else algorithm
    steps = {step: parts[step] for step in ("normalizer", "pre_tokenizer")}
    splitter = json.dumps(steps | {"model": NO_MODEL})
    is_needed = _in_alphabet("".join(map(Splitter(splitter, algorithm).normalise, forms)))
    is_bytes = "ByteLevel" in json.dumps(parts["pre_tokenizer"])
    special = {token["id"] for token in parts["added_tokens"] if token["special"]}

    ids, texts = [], []
    for i in sorted(set(backend.get_vocab(False).values()) - special - {tokenizer.unknown}):
        text = backend.id_to_token(i)
        if prefix:
            text = text.removeprefix(prefix) if text.startswith(prefix) else " " + text
        if i < rows and is_needed(_from_bytes(text) if is_bytes else text.replace("▁", " ")):
            ids.append(i)
            texts.append(text)
    if not ids:
        raise InputError("the encoder has no subwords in the treebank's script. Try --vectors.")

    costs = np.ones(len(ids))
    if model["type"] == "Unigram":
        costs = np.rint([-model["vocab"][i][1] / COST_STEP for i in ids]) * COST_STEP
    elif algorithm == "BPE":
        ranks = {"".join(pair): rank for rank, pair in reversed([*enumerate(model["merges"])])}
        costs = np.array([ranks.get(text, len(ranks)) for text in texts]) / (1 + len(ranks))
    keys, kept = distinct_keys(["", *texts])  # no piece is empty, so that key is the unknown one's
    costs = np.append(0, costs).clip(0, 50).astype(np.float32)[kept]
    fields = {"keys": keys, "costs": costs, "splitter": splitter, "algorithm": algorithm}
    return np.array([tokenizer.unknown, *ids])[kept].tolist(), fields | {"unknown": 0}


def _in_alphabet(text: str) -> Callable[[str], bool]:
    """Whether a piece is in the text's alphabet, or is one letter of its script."""
    letters = Counter(filter(str.isalpha, text.lower()))
    scripts: Counter[str] = Counter()
    for letter, count in letters.items():
        scripts[_script(letter)] += count
    own = {name for name, count in scripts.items() if count >= LEAST_SCRIPT_SHARE * letters.total()}
    alphabet = {letter for letter in letters if _script(letter) in own}

    def is_needed(piece: str) -> bool:
        strange = [c for c in piece.lower() if c.isalpha() and c not in alphabet]
        if len(piece.strip()) == 1 and strange:
            return strange[0] in letters or _script(strange[0]) in own
        return not strange

    return is_needed


def _from_bytes(token: str) -> str:
    """Bytes that are no whole character give "", so they are kept and any word can be spelled."""
    from tokenizers.decoders import ByteLevel

    text = ByteLevel().decode([token])
    return "" if "\ufffd" in text else text


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]
