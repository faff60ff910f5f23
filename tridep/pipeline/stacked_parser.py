"""A graph parser that sees the trees of another parser."""

from dataclasses import dataclass

from tridep.errors import require
from tridep.features.batch import Batch
from tridep.features.guides import guided
from tridep.pipeline.graph_parser import GraphParser
from tridep.pipeline.parser import Parser, Trees


@dataclass
class StackedParser(Parser):
    guide: Parser
    parser: GraphParser

    def __post_init__(self) -> None:
        require(not isinstance(self.guide, StackedParser), "a guide is out of place")

    @property
    def label_count(self) -> int:
        return self.parser.label_count

    def parse(self, batch: Batch) -> Trees:
        return self.parser.parse(guided(batch, *self.guide.parse(batch)))
