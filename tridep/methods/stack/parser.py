"""A parser that sees the trees of another parser."""

from dataclasses import dataclass

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.dependency.parser import Parsed, Parser
from tridep.errors import require
from tridep.methods.stack.guides import guided


@dataclass
class StackedParser(Parser):
    guide: Parser
    parser: Parser

    def __post_init__(self) -> None:
        require(not isinstance(self.guide, StackedParser), "a guide is out of place")

    @property
    def label_count(self) -> int:
        return self.parser.label_count

    def run(self, batch: Batch, given: I32 | None = None) -> Parsed:
        return self.parser.run(guided(batch, *self.guide.parse(batch)), given)
