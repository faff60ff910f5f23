"""What every dependency parser offers."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from tridep.arrays import I32
from tridep.features.batch import Batch
from tridep.kernels.stages import Stage

ROOT_LABEL = 0
UNKNOWN = -1  # a head or label that is not given


class Trees(NamedTuple):
    """A head and a label for each word of a batch. Labels index the model's list of them."""

    heads: I32
    labels: I32


def found_trees(batch: Batch) -> Trees:
    """What a parser's stages have left in the atoms."""
    return Trees(batch["found_head"].astype(np.int32), batch["found_label"].astype(np.int32))


class Parser(ABC):
    @abstractmethod
    def parse(self, batch: Batch) -> Trees:
        """One tree for each tagged sentence, with one root, which alone has `ROOT_LABEL`.

        In a model without labels, every word has that label.
        """

    def stages(self) -> tuple[Stage, ...]:
        """New stages that do what `parse` does, or none if it needs Python between its steps."""
        return ()

    @property
    @abstractmethod
    def label_count(self) -> int:
        """Every label that `parse` gives is below this."""
