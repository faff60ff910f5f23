"""What every dependency parser offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from tridep.arrays import F32, F64, I32
from tridep.core.batch import Batch
from tridep.kernels.dependency.graph import Attaching
from tridep.kernels.dependency.labelling import Labelling
from tridep.kernels.stages import Stage

ROOT_LABEL = 0
UNKNOWN = -1  # a head or label that is not given
SomeStage = TypeVar("SomeStage", bound=Stage)


class Trees(NamedTuple):
    """A head and a label for each word of a batch. Labels index the model's list of them."""

    heads: I32
    labels: I32


class Candidates(NamedTuple):
    """Word w may have the heads `heads[starts[w]:starts[w + 1]]`. `backbone` is a tree of them."""

    starts: I32
    heads: I32
    scores: F32
    backbone: I32


Scored = tuple[Trees, float]


def found_trees(batch: Batch) -> Trees:
    """What a parser's stages have left in the atoms."""
    return Trees(batch["found_head"].astype(np.int32), batch["found_label"].astype(np.int32))


def stage_of(stages: Iterable[Stage], kind: type[SomeStage]) -> SomeStage | None:
    return next((stage for stage in stages if isinstance(stage, kind)), None)


class Parsed(NamedTuple):
    """A batch that holds its trees, and the stages that hold the scores behind them."""

    batch: Batch
    stages: tuple[Stage, ...]

    def with_trees(self, trees: Trees) -> "Parsed":
        """Put in trees that the stages did not find. Only their labels then have scores."""
        labelling = stage_of(self.stages, Labelling)
        stages = (labelling,) if labelling else ()
        self.batch["found_head"][:] = trees.heads
        self.batch.run(*stages)
        self.batch["found_label"][:] = trees.labels
        return Parsed(self.batch, stages)


class Parser(ABC):
    """A parser has `stages`, or else a `parse` or a `run` of its own. It may offer more."""

    calibration: list[float] | None = None  # turns `evidence` into confidence

    def stages(self) -> tuple[Stage, ...]:
        """New stages that parse, or none if that needs Python between the steps."""
        return ()

    def parse(self, batch: Batch) -> Trees:
        """One tree for each tagged sentence, with one root, which alone has `ROOT_LABEL`.

        In a model without labels, every word has that label.
        """
        return found_trees(self.run(batch).batch)

    def run(self, batch: Batch, given: I32 | None = None) -> Parsed:
        """Parse a copy of the batch, with any `given` heads where those are not `UNKNOWN`."""
        parsed = Parsed(batch.copy(), self.stages())
        if given is not None:
            if not (attaching := stage_of(parsed.stages, Attaching)):
                return parsed.with_trees(self.parse_around(batch, given))
            attaching.bind(given)
        elif not parsed.stages:
            return parsed.with_trees(self.parse(batch))
        parsed.batch["found_label"][:] = ROOT_LABEL
        parsed.batch.run(*parsed.stages)
        return parsed

    def offers(self, flag: str) -> bool:
        return False

    def parse_around(self, batch: Batch, given: I32) -> Trees:
        """For `--keep-heads`, if no stage is an `Attaching`: trees with the `given` heads."""
        raise NotImplementedError

    def evidence(self, batch: Batch, heads: I32, given: I32 | None = None) -> F64:
        """For `--confidence`: a row of signs for each word that its head is right."""
        raise NotImplementedError

    def k_best(self, batch: Batch, given: I32 | None, first: I32, k: int) -> list[Scored]:
        """For `--k-best`: the trees of one sentence, beginning with its ordinary parse."""
        raise NotImplementedError

    @property
    @abstractmethod
    def label_count(self) -> int:
        """Every label that `parse` gives is below this."""
