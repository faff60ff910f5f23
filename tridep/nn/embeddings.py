"""The network's input: a word is the sum of its features' embeddings."""

from dataclasses import dataclass, field

from tridep.arrays import I8, U32
from tridep.core.templates import compile_keys
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.neural.embedding import Embedding
from tridep.nn.pretrained import require_rows


@dataclass
class Embeddings:
    """The feature `keys[i]` has row i of the `table`, which counts `scale` times."""

    templates: list[str]
    keys: U32
    table: I8
    scale: float
    _maker: KeyMaker = field(init=False)
    _index: KeyIndex = field(init=False)

    def __post_init__(self) -> None:
        require_rows(self.keys, self.table, self.scale)
        self._maker, self._index = compile_keys(self.templates), KeyIndex(self.keys)

    @property
    def width(self) -> int:
        return self.table.shape[1]

    def stage(self, slot: int) -> Embedding:
        return Embedding(self._maker, self._index, self.table, self.scale, slot)
