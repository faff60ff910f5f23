"""What only `transformers` can read or run. It is given a folder, so it never asks the hub."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from tridep.arrays import F32, Mask
from tridep.errors import UsageError
from tridep.nn.blas import one_blas_thread
from tridep.nn.encoder.hub import quiet

try:
    import torch
    import transformers
except ImportError:
    raise UsageError(
        "this encoder needs torch and transformers, since it is no plain BERT with a "
        "tokenizer.json, or its model is of format 2. Run: pip install 'tridep[pretrained]'."
    ) from None

SAFELY = {"trust_remote_code": False, "local_files_only": True}


class FloatTransformer:
    most_padding = 32.0  # pieces, which cost as much as loading the weights for one more batch

    def __init__(self, folder: Path, layers: int) -> None:
        with _quiet():
            config = transformers.AutoConfig.from_pretrained(folder, **SAFELY)
            config.num_hidden_layers = layers
            settings = {"use_safetensors": True, "dtype": torch.float32, **SAFELY}
            self._model, found = transformers.AutoModel.from_pretrained(
                folder, config=config, output_loading_info=True, **settings
            )
        if any("pooler" not in key for key in found["missing_keys"]):
            raise ValueError("some of its weights are missing")
        self._model.pooler = None
        for part in self._model.eval().modules():
            if isinstance(part, torch.nn.Linear) and part.bias is not None:
                weights, biases = part.weight.detach().numpy(), part.bias.detach().numpy()
                part.forward = partial(_affine, weights.T, biases)

    def run(self, windows: list[list[int]], begins: Mask) -> Iterator[F32]:
        lengths = np.array(list(map(len, windows)))
        mask = np.arange(lengths.max()) < lengths[:, None]
        ids = np.full(mask.shape, self._model.config.pad_token_id or 0)
        ids[mask] = list(chain.from_iterable(windows))
        inputs = {"input_ids": torch.tensor(ids), "attention_mask": torch.tensor(mask).long()}
        with one_blas_thread(), _one_torch_thread(), torch.inference_mode():
            layers = self._model(**inputs, output_hidden_states=True).hidden_states[1:]
        return (layer.numpy()[mask] for layer in layers)


def converted_tokenizer(folder: Path) -> Any:
    with _quiet():
        found = transformers.AutoTokenizer.from_pretrained(folder, add_prefix_space=True, **SAFELY)
    if not found.is_fast or len(found) <= len(found.all_special_ids):
        raise ValueError("it has no tokenizer")
    return found.backend_tokenizer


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


@contextmanager
def _quiet() -> Iterator[None]:
    """`transformers` would draw a bar, and list the layers that are left out."""
    logging = transformers.utils.logging
    has_bars = logging.is_progress_bar_enabled()
    logging.disable_progress_bar()
    try:
        with quiet("transformers"):
            yield
    finally:
        if has_bars:
            logging.enable_progress_bar()
