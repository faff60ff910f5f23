"""A recurrent network in eight bits that tags and parses, after Dozat and Manning (2017).

A word is the sum of its features' embeddings and of any outside vector. Layers of LSTMs read the
sentence both ways, and give each word one vector for its arcs, labels and tags.
"""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F32, I8, U32
from tridep.core.templates import compile_keys
from tridep.errors import require
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.neural.products import LEVELS, PANEL, Affine
from tridep.kernels.neural.reading import LABEL_WIDTH, TAG_START, Reading
from tridep.nn.pretrained import Pretrained

MOST_LAYERS = 4
MOST_WIDTH = 4096


@dataclass
class Layer:
    """The output is `levels @ weights * scales + biases`, for inputs in levels."""

    weights: I8
    scales: F32
    biases: F32
    kernel: Affine = field(init=False)

    def __post_init__(self) -> None:
        shape = self.weights.shape
        fits = len(shape) == 2 and all(0 < n <= MOST_WIDTH and n % PANEL == 0 for n in shape)
        fits = fits and self.scales.shape == self.biases.shape == shape[1:]
        require(fits, "a layer of the network is malformed")
        small = self.weights.min() >= -LEVELS and self.weights.max() <= LEVELS
        largest = max(np.abs(self.scales).max(), np.abs(self.biases).max())
        require(small and largest < 1e3, "a weight of the network is out of range")
        self.kernel = Affine(self.weights, self.scales, self.biases)


@dataclass
class BiLstm:
    """The feature `keys[i]` has row i of `embeddings`. Each layer has two `lstms`.

    The second of them reads leftward. A layer after the first is averaged with its input.
    """

    templates: list[str]
    keys: U32
    embeddings: I8
    scale: float
    outside: Pretrained | None
    lstms: list[Layer]
    output: Layer
    labels: Layer
    _maker: KeyMaker = field(init=False)
    _index: KeyIndex = field(init=False)

    def __post_init__(self) -> None:
        fits = self.embeddings.ndim == 2 and self.embeddings.shape[:1] == self.keys.shape != (0,)
        require(fits and 0 < self.scale < 100, "the network's embeddings are malformed")
        count, width = len(self.lstms), self.embeddings.shape[1]
        require(0 < count <= 2 * MOST_LAYERS and count % 2 == 0, "the network is malformed")
        size = self.lstms[0].weights.shape[1] // 4
        shapes = [(size + (width if i < 2 else 2 * size), 4 * size) for i in range(count)]
        fits = [lstm.weights.shape for lstm in self.lstms] == shapes and width > 0
        fits &= len(self.output.weights) == 2 * size and self.tag_columns >= 0
        fits &= len(self.labels.weights) == LABEL_WIDTH
        fits &= self.outside is None or self.outside.width % width == 0
        require(fits, "the network's layers do not fit together")
        self._maker, self._index = compile_keys(self.templates), KeyIndex(self.keys)

    @property
    def tag_columns(self) -> int:
        """Its scores for tags, with padding. None if it reads the tags of another tagger."""
        return self.output.weights.shape[1] - TAG_START

    def stage(self, slot: int = 0) -> Reading:
        lstms = [lstm.kernel for lstm in self.lstms]
        table = self._maker, self._index, self.embeddings, self.scale
        return Reading(*table, lstms, self.output.kernel, slot)
