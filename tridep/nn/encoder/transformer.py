"""Runs an encoder's layers: on our own kernels in seven bits, or on PyTorch in floats.

Both take windows of pieces, with their special tokens, and give each layer's states in turn: a row
for each piece.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import torch

from tridep.arrays import F32
from tridep.kernels.neural.transformer import WIDTH_STEP, Block, Dense, Norm
from tridep.kernels.scratch import Scratch
from tridep.nn.blas import one_blas_thread


class RoundedTransformer:
    """Nearly three times as fast as floats. No batch and no CPU changes a bit of it."""

    most_padding = math.inf  # its windows lie end to end

    def __init__(self, model: Any) -> None:
        table = model.embeddings
        self._pieces = _array(table.word_embeddings.weight)
        first = getattr(table, "padding_idx", -1) + 1  # where RoBERTa starts to count
        self._places = _array(table.position_embeddings.weight)[first:]
        if hasattr(table, "token_type_embeddings"):
            self._places = self._places + _array(table.token_type_embeddings.weight)[0]
        self._norm, *norms = (
            Norm(_array(norm.weight), _array(norm.bias), norm.eps)
            for norm in _parts(model, torch.nn.LayerNorm)
        )
        linears, heads = _parts(model, torch.nn.Linear), model.config.num_attention_heads
        self._blocks = []
        for first_norm, second_norm in zip(norms[::2], norms[1::2]):
            roles, (mixing, widening, narrowing), linears = linears[:3], linears[3:6], linears[6:]
            attention = _dense(*roles), _dense(mixing), first_norm
            self._blocks.append(
                Block(heads, *attention, _dense(widening), _dense(narrowing), second_norm)
            )

    @staticmethod
    def fits(model: Any) -> bool:
        """Whether the model is a plain BERT, which is all that the kernels can run."""
        config, linears = model.config, _parts(model, torch.nn.Linear)
        return (
            getattr(config, "hidden_act", getattr(config, "activation", "")).startswith("gelu")
            and getattr(config, "position_embedding_type", "absolute") == "absolute"
            and not getattr(config, "is_decoder", False)
            and len(linears) == 6 * config.num_hidden_layers
            and all(size % WIDTH_STEP == 0 for each in linears for size in each.weight.shape)
        )

    def run(self, windows: list[list[int]]) -> Iterator[F32]:
        offsets = np.cumsum([0, *map(len, windows)], dtype=np.int32)
        states, scratch = self._pieces[list(chain.from_iterable(windows))], Scratch()
        self._norm.apply(states, np.concatenate([self._places[: len(w)] for w in windows]))
        for block in self._blocks:
            block.apply(states, offsets, scratch)
            yield states


class FloatTransformer:
    most_padding = 32  # pieces, which cost about as much as loading the weights for one more batch

    def __init__(self, model: Any) -> None:
        self._model = model
        for linear in _parts(model, torch.nn.Linear):
            if linear.bias is not None:
                linear.forward = partial(_affine, _array(linear.weight).T, _array(linear.bias))

    def run(self, windows: list[list[int]]) -> Iterator[F32]:
        lengths = np.array(list(map(len, windows)))
        mask = np.arange(lengths.max()) < lengths[:, None]
        ids = np.full(mask.shape, self._model.config.pad_token_id or 0)
        ids[mask] = list(chain.from_iterable(windows))
        inputs = {"input_ids": torch.tensor(ids), "attention_mask": torch.tensor(mask).long()}
        with one_blas_thread(), _one_torch_thread(), torch.inference_mode():
            layers = self._model(**inputs, output_hidden_states=True).hidden_states[1:]
        return (layer.numpy()[mask] for layer in layers)


def _parts(model: Any, kind: type) -> list[Any]:
    return [part for part in model.modules() if isinstance(part, kind)]


def _array(weights: Any) -> F32:
    return weights.detach().contiguous().numpy()


def _dense(*linears: Any) -> Dense:
    weights = np.vstack([_array(linear.weight) for linear in linears])
    return Dense(weights, np.hstack([_array(linear.bias) for linear in linears]))


def _affine(weights: F32, biases: F32, inputs: Any) -> Any:
    """NumPy's BLAS is a third faster than PyTorch's on AMD's CPUs."""
    outputs = inputs.reshape(-1, len(weights)).numpy() @ weights
    outputs += biases
    return torch.from_numpy(outputs).reshape(*inputs.shape[:-1], -1)


@contextmanager
def _one_torch_thread() -> Iterator[None]:
    """Our own threads fill the cores."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)
