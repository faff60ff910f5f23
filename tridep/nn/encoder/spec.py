"""An encoder's sizes and weights, found by name."""

import hashlib
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tridep.arrays import F32
from tridep.errors import ModelError, UsageError
from tridep.nn.encoder.hub import Files

KINDS = ("bert", "camembert", "distilbert", "electra", "roberta", "xlm-roberta")
WORDS = "embeddings.word_embeddings.weight"
POSITIONS = "embeddings.position_embeddings.weight"
TOKEN_TYPES = "embeddings.token_type_embeddings.weight"
EMBEDDING_NORM = "embeddings.LayerNorm"
HASHED_ROWS = 4096  # at once, so that no large table is copied


class LayerNames(NamedTuple):
    """Each of these modules has a `.weight` and a `.bias`."""

    query: str = "attention.self.query"
    key: str = "attention.self.key"
    value: str = "attention.self.value"
    output_projection: str = "attention.output.dense"
    attention_norm: str = "attention.output.LayerNorm"
    feed_forward_in: str = "intermediate.dense"
    feed_forward_out: str = "output.dense"
    feed_forward_norm: str = "output.LayerNorm"


DISTILBERT_NAMES = LayerNames(
    *("attention.q_lin", "attention.k_lin", "attention.v_lin", "attention.out_lin"),
    *("sa_layer_norm", "ffn.lin1", "ffn.lin2", "output_layer_norm"),
)
DISTILBERT_SETTINGS = {
    "n_layers": "num_hidden_layers",
    "n_heads": "num_attention_heads",
    "activation": "hidden_act",
}


class Spec:
    """The embeddings and the share `depth` of the layers. Weights are read as they are needed."""

    def __init__(self, files: Files, depth: float) -> None:
        config = files.json("config.json")
        self.config = {DISTILBERT_SETTINGS.get(key, key): value for key, value in config.items()}
        if (kind := config.get("model_type")) not in KINDS:
            raise UsageError(
                f"{files.name} is of the kind {kind}. "
                f"Give an encoder of one of these: {', '.join(KINDS)}."
            )
        stack, names = "encoder", LayerNames()
        if kind == "distilbert":
            stack, names = "transformer", DISTILBERT_NAMES
        self.layers = [
            LayerNames(*(f"{stack}.layer.{layer}.{name}" for name in names))
            for layer in range(math.ceil(depth * self.config["num_hidden_layers"]))
        ]
        is_roberta = kind in ("camembert", "roberta", "xlm-roberta")
        self.first_position: int = config.get("pad_token_id", 1) + 1 if is_roberta else 0
        self._files, self._tensors = files, _open(files)
        self.width = self.shape(self.layers[0].query + ".weight")[0]

    def __contains__(self, name: str) -> bool:
        return name in self._tensors

    def __getitem__(self, name: str) -> F32:
        return np.asarray(self._tensors[name][:], np.float32)

    def shape(self, name: str) -> list[int]:
        return self._tensors[name].get_shape()

    def embed(self, pieces: list[int]) -> F32:
        table = self._tensors[WORDS]
        return np.concatenate([table[piece : piece + 1] for piece in pieces], dtype=np.float32)

    def digests(self) -> Iterator[bytes]:
        """Of each tensor that runs. The files are mapped anew, so that they leave memory after."""
        tensors = _open(self._files)
        modules = [EMBEDDING_NORM, "embeddings_project", *(n for own in self.layers for n in own)]
        names = [f"{module}.{part}" for module in modules for part in ("weight", "bias")]
        for name in tensors.keys() & {WORDS, POSITIONS, TOKEN_TYPES, *names}:
            digest, rows = hashlib.sha256(), self.shape(name)[0]
            for first in range(0, rows, HASHED_ROWS):
                part = tensors[name][first : min(rows, first + HASHED_ROWS)]
                digest.update(np.asarray(part, np.float32).data)
            yield digest.digest()


def _open(files: Files) -> dict[str, Any]:
    import ml_dtypes  # noqa: F401  (it teaches NumPy bfloat16)
    from safetensors import safe_open

    shards = {"model.safetensors"}
    if not files.find("model.safetensors"):
        shards = set(files.json("model.safetensors.index.json").get("weight_map", {}).values())
    if not shards:
        raise ModelError(
            f"the encoder {files.name} has no model.safetensors, and pickled weights can run "
            "code. If you trust it, save it to a folder with `save_pretrained` of transformers, "
            "and give that."
        )
    opened = [safe_open(files.find(shard) or shard, "numpy") for shard in sorted(shards)]
    return {_bare(key): file.get_slice(key) for file in opened for key in file.keys()}  # noqa: SIM118


def _bare(key: str) -> str:
    """A checkpoint with a task's head has a prefix, and an old one has other names for norms."""
    key = re.sub(r"^(bert|distilbert|electra|roberta)\.", "", key)
    return key.replace("Norm.gamma", "Norm.weight").replace("Norm.beta", "Norm.bias")
