from tridep.arrays import I32, U32
from tridep.kernels.forms import Forms

class Writer:
    def __init__(self, tags: list[str], labels: list[str], prefix: str) -> None: ...
    def write(
        self, forms: Forms, lemmas: Forms | None, atoms: U32, offsets: I32, before: int
    ) -> bytes: ...
