"""A parser that sees the trees of another parser."""

from dataclasses import dataclass

from tridep.core.batch import Batch
from tridep.dependency.parser import Parser, Trees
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

    def parse(self, batch: Batch) -> Trees:
        return self.parser.parse(guided(batch, *self.guide.parse(batch)))
