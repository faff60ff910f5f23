"""What is known of each word type: its usual tags, and its clusters."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import U32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.errors import require
from tridep.kernels.atoms import LEXICON_ATOMS
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.text.tagging import LookUp


@dataclass
class Lexicon:
    """`entries[i]` holds the `LEXICON_ATOMS` of the word whose atom `lower` is `keys[i]`.

    Zero means unknown. For a word of the treebank, the atom `word` is 1 here and its key in a
    batch. `listed` has the atom `listed` of the words of a lexicon file.
    """

    keys: U32
    entries: U32
    listed: KeyMap | None = None
    index: KeyIndex = field(init=False)
    _atoms: U32 = field(init=False)

    def __post_init__(self) -> None:
        shape = (*self.keys.shape, len(LEXICON_ATOMS))
        require(self.keys.ndim == 1 and self.entries.shape == shape, "the lexicon is malformed")
        self.index = KeyIndex(self.keys)
        self._atoms = np.concatenate([np.zeros((1, shape[1]), np.uint32), self.entries])
        self._atoms[1:, 0] *= self.keys

    def has(self, key: int) -> bool:
        """Whether any source had the word whose atom `lower` this is."""
        indices = (self.index, self.listed.index) if self.listed else (self.index,)
        return any(index.find_one(key) >= 0 for index in indices)

    def is_tagged(self, key: int) -> bool:
        return bool(self._atoms[self.index.find_one(key) + 1, LEXICON_ATOMS.index("ambiguity")])

    def stage(self) -> LookUp:
        listed = (self.listed.index, self.listed.values) if self.listed else ()
        return LookUp(self.index, self._atoms, *listed)

    def look_up(self, batch: Batch) -> None:
        batch.run(self.stage())

    def encode(self, forms: list[str], lengths: Iterable[int]) -> Batch:
        batch = Batch.spell(forms, lengths)
        self.look_up(batch)
        return batch
