from tridep.arrays import I32, U32
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex

ABBREVIATIONS: dict[str, int]

def script_of(letter: str) -> int: ...

class Rules:
    def __init__(
        self,
        forms: Forms,
        atoms: U32,  # a row for each form
        abbreviations: KeyIndex,
        kinds: I32,  # one for each key of `abbreviations`
        speech_verbs: KeyIndex | None,
        script: int,
        glues: bool,
        is_cased: bool,
    ) -> None: ...
    def mend(self, start: int, stop: int) -> None: ...
    def start_item(self, first: int, stop: int) -> None: ...

def end_by_rule(forms: Forms | list[str], atoms: U32) -> None: ...
def sentence_ends(atoms: U32, start: int, stop: int, most: int) -> tuple[list[int], bool]: ...
