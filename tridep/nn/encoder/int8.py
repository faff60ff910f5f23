"""Runs an encoder's layers on our own quantised kernels."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from tridep.arrays import F32
from tridep.kernels.neural.transformer import WIDTH_STEP, Block, Dense, Norm
from tridep.kernels.scratch import Scratch
from tridep.nn.encoder.spec import EMBEDDING_NORM, POSITIONS, TOKEN_TYPES, WORDS, Spec


class QuantisedTransformer:
    """No batch and no CPU changes a bit of its states."""

    most_padding = math.inf  # its windows lie end to end

    def __init__(self, spec: Spec) -> None:
        self._spec, self._norm = spec, _norm(spec, EMBEDDING_NORM)
        self._positions = spec[POSITIONS][spec.first_position :]
        if TOKEN_TYPES in spec:
            self._positions = self._positions + spec[TOKEN_TYPES][0]
        self._blocks = [
            Block(
                spec.config["num_attention_heads"],
                _dense(spec, names.query, names.key, names.value),
                _dense(spec, names.output_projection),
                _norm(spec, names.attention_norm),
                _dense(spec, names.feed_forward_in),
                _dense(spec, names.feed_forward_out),
                _norm(spec, names.feed_forward_norm),
            )
            for names in spec.layers
        ]

    @staticmethod
    def fits(spec: Spec) -> bool:
        """Whether the encoder is a plain BERT, which is all that the kernels can run."""
        sizes = spec.shape(spec.layers[0].feed_forward_in + ".weight")
        return (
            spec.config.get("hidden_act", "gelu").startswith("gelu")
            and spec.config.get("position_embedding_type", "absolute") == "absolute"
            and not spec.config.get("is_decoder")
            and spec.shape(WORDS)[1] == spec.width
            and all(size % WIDTH_STEP == 0 for size in sizes)
        )

    def run(self, windows: list[list[int]]) -> Iterator[F32]:
        """Each layer's states in turn, with a row for each piece of the windows."""
        offsets = np.cumsum([0, *map(len, windows)], dtype=np.int32)
        states, scratch = self._spec.embed(list(chain.from_iterable(windows))), Scratch()
        self._norm.apply(states, np.concatenate([self._positions[: len(w)] for w in windows]))
        for block in self._blocks:
            block.apply(states, offsets, scratch)
            yield states


def _dense(spec: Spec, *names: str) -> Dense:
    weights = np.vstack([spec[name + ".weight"] for name in names])
    return Dense(weights, np.hstack([spec[name + ".bias"] for name in names]))


def _norm(spec: Spec, name: str) -> Norm:
    epsilon = spec.config.get("layer_norm_eps", 1e-12)
    return Norm(spec[name + ".weight"], spec[name + ".bias"], epsilon)
