from collections.abc import Sequence

from tridep.arrays import F32, I32, U8, U32
from tridep.kernels.dependency.pruning import Pruning
from tridep.kernels.dependency.scorer import Scorer
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.stages import Stage

def make_sieve(keys: U32) -> U8: ...

class LinkDecoder:
    def __init__(
        self,
        scorer: Scorer,
        makers: Sequence[KeyMaker],
        prepositions: U32,
        index: KeyIndex,
        sieve: U8,
        weights: F32,
    ) -> None:
        """It keeps the `scorer` of the static templates for itself.

        `makers` is empty, or has those for the count, the sibling and the child, over the roles
        head, dependent and relative. `weights` has one for each key of `index`.
        """
    def parse(self, atoms: U32, offsets: I32, candidates: tuple[I32, I32, F32, I32]) -> I32:
        """`candidates` are starts (words + 1), heads and bonuses (arcs), and backbone (words)."""

class Linking(Stage):
    def __init__(self, pruning: Pruning, decoder: LinkDecoder) -> None: ...
