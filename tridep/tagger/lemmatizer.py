"""The lemmatizer: edit rules, found by the word, or else by its ending and its tags."""

from dataclasses import dataclass, field

from tridep.core.checks import require_indices, require_writable
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.errors import require
from tridep.kernels.keys import KeyMaker
from tridep.kernels.text.lemmas import Editing


@dataclass
class Lemmatizer:
    """A rule is [`lower` or nothing, old start, new start, old end, new end]."""

    templates: list[str]
    choices: KeyMap
    rules: list[list[str]]
    _maker: KeyMaker = field(init=False)
    _rules: list[tuple[str, ...]] = field(init=False)

    def __post_init__(self) -> None:
        require(all(len(rule) == 5 for rule in self.rules), "a lemma rule is malformed")
        require_writable(map("".join, self.rules), "a lemma")
        require_indices(self.choices.values, len(self.rules), "a lemma rule")
        self._maker = compile_keys(self.templates)
        self._rules = list(map(tuple, self.rules))

    def stage(self) -> Editing:
        return Editing(self._maker, self.choices.index, self.choices.values, self._rules)
