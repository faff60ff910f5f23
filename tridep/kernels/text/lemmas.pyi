from tridep.arrays import I8, I32, U32
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.kernels.stages import Stage
from tridep.kernels.text.guessing import Guesser

class Chooser:
    def __init__(self, maker: KeyMaker, rivals: I32, weights: I8) -> None: ...

class Editing(Stage):
    def __init__(
        self,
        maker: KeyMaker,
        index: KeyIndex,
        values: I32,  # a rule for each key of `index`
        rules: list[tuple[str, ...]],
        is_dotless: bool = False,
        guesser: Guesser | None = None,
        chooser: Chooser | None = None,
    ) -> None: ...
    def lemmas(self, forms: Forms, keys: U32 | None = None) -> Forms: ...

def edit(form: str, rule: tuple[str, ...]) -> str: ...
