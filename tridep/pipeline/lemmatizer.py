"""The lemmatizer: edit rules, found by the word, or else by its ending and its tags."""

from dataclasses import dataclass, field

from tridep.errors import require
from tridep.features.templates import compile_keys
from tridep.kernels.editing import Editing
from tridep.kernels.keys import KeyMaker
from tridep.pipeline.checks import require_indices, require_writable
from tridep.pipeline.key_map import KeyMap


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
