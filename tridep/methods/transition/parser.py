"""The transition parser: one greedy pass over the sentence, in either direction."""

from dataclasses import dataclass, field

from tridep.core.classifier import Classifier
from tridep.core.templates import compile_keys
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import Parser
from tridep.errors import require
from tridep.kernels.atoms import COLUMNS
from tridep.kernels.dependency.arc_hybrid import ROLES, STATE_ATOMS
from tridep.kernels.dependency.transition import MOVE_CLASSES, Chooser, Transitions
from tridep.kernels.keys import KeyMaker
from tridep.kernels.stages import Stage

_COLUMN = {name: index for index, name in enumerate((*COLUMNS, *STATE_ATOMS))}


def compile_state_keys(templates: list[str]) -> KeyMaker:
    return compile_keys(templates, ROLES, _COLUMN)


@dataclass
class TransitionParser(Parser):
    """`labels` names each arc as it is made. A `labeller` names them again, seeing the tree."""

    moves: Classifier
    labels: Classifier | None
    backward: bool
    labeller: Labeller | None = None
    _move_keys: KeyMaker = field(init=False)
    _label_keys: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        require(len(self.moves) == MOVE_CLASSES, "a transition parser has the wrong moves")
        fits = self.labeller is None or self.labeller.label_count == self.label_count
        require(fits, "a transition parser does not fit its labeller")
        self._move_keys = compile_state_keys(self.moves.templates)
        if self.labels is not None:
            self._label_keys = compile_state_keys(self.labels.templates)

    @property
    def label_count(self) -> int:
        return 1 + len(self.labels or ())

    def stages(self) -> tuple[Stage, ...]:
        moves = Chooser(self._move_keys, MOVE_CLASSES, self.moves.weights)
        namer = None
        if self.labels is not None:
            namer = Chooser(self._label_keys, len(self.labels), self.labels.weights)
        relabelling = self.labeller.stages() if self.labeller else ()
        return Transitions(moves, namer, self.backward), *relabelling
