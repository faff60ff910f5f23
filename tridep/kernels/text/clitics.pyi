from tridep.arrays import I8, I32, U32
from tridep.kernels.hashing import KeyIndex

AFFIX_LENGTH: int

class CliticReader:
    def __init__(
        self,
        prefixes: dict[str, list[list[str]]],  # each reading has two or more strings
        suffixes: dict[str, list[list[str]]],
        hosts: KeyIndex,
        statuses: I32,  # one for each key of `hosts`
        weights: I8,  # (a power of two,)
    ) -> None: ...
    def read(self, token: str, neighbours: tuple[int, ...]) -> list[str]: ...  # eight of them
    def candidates(
        self, token: str, neighbours: tuple[int, ...]
    ) -> tuple[list[list[str]], U32]: ...
