"""The transition parser: one greedy pass over the sentence, in either direction."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from tridep.arrays import F64, I32, U32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.templates import compile_keys, shortest_first
from tridep.dependency.confidence import evidence_of, require_calibration
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import UNKNOWN, Parser, Trees
from tridep.errors import require
from tridep.kernels.atoms import COLUMNS
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.kernels.dependency.arc_hybrid import ROLES, STATE_ATOMS
from tridep.kernels.dependency.transition import MOVE_CLASSES, Chooser, Transitions, steer
from tridep.kernels.keys import KeyMaker
from tridep.kernels.stages import Stage

SAMPLES = 8
NOISES = (2.0, 4.0)  # in logits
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
        atoms = np.empty((len(batch.atoms), len(COLUMNS) + len(STATE_ATOMS)), np.uint32)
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
    calibration: list[float] | None = None
    _move_keys: KeyMaker = field(init=False)
    _label_keys: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        require(len(self.moves) == MOVE_CLASSES, "a transition parser has the wrong moves")
        fits = self.labeller is None or self.labeller.label_count == self.label_count
        require(fits, "a transition parser does not fit its labeller")
        require_calibration(self.calibration)
        self._move_keys = compile_state_keys(shortest_first(self.moves.templates))
        if self.labels is not None:
            self._label_keys = compile_state_keys(self.labels.templates)

    @property
    def label_count(self) -> int:
        return 1 + len(self.labels or ())

    def stages(self) -> tuple[Stage, ...]:
        relabelling = self.labeller.stages() if self.labeller else ()
        return Transitions(*self._choosers(), self.backward), *relabelling

    def offers(self, flag: str) -> bool:
        return flag != "--k-best" and self.labeller is not None

    def parse_around(self, batch: Batch, given: I32) -> Trees:
        """The moves keep the given arcs within reach. Where those cross, the tree is mended."""
        assert self.labeller
        reading = Reading(batch, self.backward)
        atoms, known = reading.atoms(batch), reading.heads(given)
        heads = reading.heads(steer(*self._choosers(), atoms, batch.offsets, known)[0])
        is_lost = (given != UNKNOWN) & (heads != given)
        for sentence in np.flatnonzero(np.add.reduceat(is_lost, batch.offsets[:-1])).tolist():
            words = batch.span(sentence)
            heads[words] = nearest_tree(heads[words], given[words])
        return Trees(heads, self.labeller.label(batch, heads))

    def evidence(self, batch: Batch, heads: I32, given: I32 | None = None) -> F64:
        reading = Reading(batch, self.backward)
        known = np.full_like(heads, UNKNOWN) if given is None else reading.heads(given)
        parse = partial(steer, *self._choosers(), reading.atoms(batch), batch.offsets, known)
        wanted = reading.heads(heads)

        def survivals(noise: float) -> F64:
            units = round(min(noise / self.moves.scale, 1 << 16))
            votes = sum(parse(units, seed)[0] == wanted for seed in range(SAMPLES))
            return (np.asarray(votes) + 0.5) / (SAMPLES + 1)

        found, leads = parse()
        chance = np.where(found == wanted, 1 / (1 + np.exp(-self.moves.scale * leads)), 0.5)
        shares = np.column_stack([survivals(noise) for noise in NOISES])
        return evidence_of(batch, heads, shares[reading.rows], chance[reading.rows])

    def _choosers(self) -> tuple[Chooser, Chooser | None]:
        moves = Chooser(self._move_keys, MOVE_CLASSES, self.moves.weights)
        if self.labels is None:
            return moves, None
        return moves, Chooser(self._label_keys, len(self.labels), self.labels.weights)


def nearest_tree(heads: I32, given: I32) -> I32:
    """The tree with the `given` heads that keeps the most of `heads`, by the shortest new arcs."""
    positions = np.arange(len(heads) + 1)
    scores = -1 - np.abs(positions[:, None] - positions).astype(np.float32) / len(positions) ** 2
    scores[positions[1:], heads] = 0
    bound = np.flatnonzero(given != UNKNOWN)
    scores[bound + 1] = -np.inf
    scores[bound + 1, given[bound]] = 0
    return chu_liu_edmonds(scores)[0]
