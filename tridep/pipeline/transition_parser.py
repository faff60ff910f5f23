"""The transition parser: one greedy pass over the sentence, in either direction."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import I32, U32
from tridep.errors import require
from tridep.features.batch import COLUMNS, Batch
from tridep.features.templates import compile_keys
from tridep.kernels.configuration import ROLES, STATE_ATOMS
from tridep.kernels.keys import KeyMaker
from tridep.kernels.transition import MOVE_CLASSES, Chooser, parse
from tridep.pipeline.classifier import Classifier
from tridep.pipeline.labeller import Labeller
from tridep.pipeline.parser import Parser, Trees

_COLUMN = {name: index for index, name in enumerate((*COLUMNS, *STATE_ATOMS))}


def compile_state_keys(templates: list[str]) -> KeyMaker:
    return compile_keys(templates, ROLES, _COLUMN)


class Reading:
    """The order in which a parser reads the words of a batch. Each mapping is its own inverse."""

    def __init__(self, batch: Batch, backward: bool) -> None:
        self.rows: slice | np.ndarray = slice(None)
        self._ends = None
        if backward:
            last_and_first = np.repeat(batch.offsets[:-1] + batch.offsets[1:] - 1, batch.lengths)
            self.rows = last_and_first - np.arange(len(batch.atoms))
            self._ends = np.repeat(batch.lengths + 1, batch.lengths)

    def atoms(self, batch: Batch) -> U32:
        """A copy, with room for the parser's state."""
        atoms = np.empty((len(batch.atoms), len(_COLUMN)), np.uint32)
        atoms[:, : len(COLUMNS)] = batch.atoms[self.rows]
        return atoms

    def heads(self, heads: I32) -> I32:
        if self._ends is None:
            return heads
        return np.where(heads > 0, self._ends - heads, heads)[self.rows]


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

    def parse(self, batch: Batch) -> Trees:
        reading = Reading(batch, self.backward)
        moves = Chooser(self._move_keys, MOVE_CLASSES, self.moves.weights)
        namer = None
        if self.labels is not None:
            namer = Chooser(self._label_keys, len(self.labels), self.labels.weights)
        heads, labels = parse(moves, namer, reading.atoms(batch), batch.offsets)
        heads = reading.heads(heads)
        if self.labeller is None:
            return Trees(heads, labels[reading.rows])
        return Trees(heads, self.labeller.label(batch, heads))
