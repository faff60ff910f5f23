from tridep.arrays import I32, U32
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.text.kinship import Kinship

PART_LENGTH: int

class Proposer:
    def __init__(
        self,
        edits: U32,
        rules: list[tuple[str, ...]],
        vocabulary: KeyIndex,
        statuses: I32,
        prefixes: list[list[str]],
        kinship: Kinship | None,
    ) -> None: ...
