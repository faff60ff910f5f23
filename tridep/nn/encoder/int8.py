"""Runs an encoder's layers on our own quantised kernels."""

import math
from collections.abc import Iterator

import numpy as np

from tridep.arrays import F32, I32, Mask
from tridep.kernels.neural.transformer import WIDTH_STEP, Block, Dense, Norm
from tridep.kernels.scratch import Scratch
from tridep.nn.encoder.recipes import Recipe
from tridep.nn.encoder.spec import EMBEDDING_NORM, POSITIONS, TOKEN_TYPES, WORDS, Spec


class QuantisedTransformer:
    """No batch and no CPU changes a bit of its states."""

    most_padding = math.inf  # its windows lie end to end

    def __init__(self, spec: Spec, recipe: Recipe) -> None:
        self._shared = 2 * recipe.shares_specials
        self._merging_layer = len(spec.layers) - int(recipe.word_layers * len(spec.layers))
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

    def run(self, windows: list[list[int]], begins: Mask) -> Iterator[F32]:
        pieces, offsets = np.concatenate(windows), np.cumsum([0, *map(len, windows)])
        positions = np.concatenate([np.arange(len(window)) for window in windows])
        rows = np.arange(len(pieces))  # of the states, for each piece
        if self._shared:
            is_text = ~np.isin(rows, [offsets[:-1], offsets[1:] - 1])
            pieces = np.r_[pieces[0], pieces[-1], pieces[is_text]]
            positions, begins = np.r_[0, 1, positions[is_text]], np.r_[True, True, begins[is_text]]
            offsets, rows = (
                np.r_[0, offsets + 2 - 2 * np.arange(len(offsets))],
                is_text.cumsum() + 1,
            )
        states, scratch = self._spec.embed(pieces.tolist()), Scratch()
        self._norm.apply(states, self._positions[positions])
        for layer, block in enumerate(self._blocks):
            context = block.attend(states, offsets.astype(np.int32), self._shared, scratch)
            if layer == self._merging_layer:
                firsts = np.flatnonzero(begins).astype(np.int32)
                states, context = _means(states, firsts), _means(context, firsts)
                offsets, rows = firsts.searchsorted(offsets), begins.cumsum()[rows] - 1
            block.update(states, context, scratch)
            yield states[rows]


def _means(rows: F32, firsts: I32) -> F32:
    counts = np.diff(firsts, append=len(rows)).astype(np.float32)
    return np.divide(np.add.reduceat(rows, firsts), counts[:, None])


def _dense(spec: Spec, *names: str) -> Dense:
    weights = np.vstack([spec[name + ".weight"] for name in names])
    return Dense(weights, np.hstack([spec[name + ".bias"] for name in names]))


def _norm(spec: Spec, name: str) -> Norm:
    epsilon = spec.config.get("layer_norm_eps", 1e-12)
    return Norm(spec[name + ".weight"], spec[name + ".bias"], epsilon)
