"""A map from hashes to small integers."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tridep.arrays import I32, U32
from tridep.errors import require
from tridep.kernels.hashing import KeyIndex


@dataclass
class KeyMap:
    keys: U32
    values: I32
    index: KeyIndex = field(init=False)

    def __post_init__(self) -> None:
        require(self.keys.ndim == 1 and self.keys.shape == self.values.shape, "a map is malformed")
        self.index = KeyIndex(self.keys)

    @cached_property
    def _values_or_miss(self) -> I32:
        return np.append(self.values, np.int32(-1))

    def get(self, keys: U32) -> I32:
        """The value of each key, or -1."""
        return self._values_or_miss[self.index.find(keys)]

    def updated(self, newer: "KeyMap") -> "KeyMap":
        kept = newer.index.find(self.keys) < 0
        return KeyMap(
            np.concatenate([self.keys[kept], newer.keys]),
            np.concatenate([self.values[kept], newer.values]),
        )
