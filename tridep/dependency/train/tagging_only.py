"""What stands in for the method when a treebank has no heads."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from tridep.core.train.options import Method
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.tagging_only import NoParser, TaggingAnalyzer
from tridep.dependency.train.analyzer import train_analyzer
from tridep.kernels.columns import has_values
from tridep.sentence import BLANK, Sentence


@dataclass(frozen=True)
class Options:
    """There are none."""


def teaches_only_tags(sentences: Sequence[Sentence]) -> bool:
    has_no_trees = all(s.tree is None and s.heads.count(None) == len(s) for s in sentences)
    return has_no_trees and has_values(sentences, ("lemmas", "upos", "xpos", "feats"))


def train(task: Task, options: Options, run: Run) -> TaggingAnalyzer:
    whole = train_analyzer(lambda *_: NoParser(), task, options, run)
    parts = {field.name: getattr(whole, field.name) for field in fields(whole) if field.init}
    parts["labels"] = [BLANK]
    return TaggingAnalyzer(**parts)


TAGGING_ONLY = Method("tagger", Options, train, parses=False, refits=True)
