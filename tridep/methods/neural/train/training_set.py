"""The targets and the heads of a network that parses."""

from collections.abc import Callable
from dataclasses import replace

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.templates import listed
from tridep.core.train.run import Run
from tridep.core.train.task import HeadProbabilities
from tridep.dependency.train.examples import Examples
from tridep.heads.arcs import ArcHead
from tridep.heads.labels import LabelHead
from tridep.heads.train.arcs import ArcTrainer
from tridep.heads.train.labels import LabelTrainer
from tridep.heads.train.tags import TagTrainer
from tridep.methods.neural.train.substitution import substituted, word_kinds
from tridep.nn.network import Network
from tridep.nn.train.config import Config
from tridep.nn.train.corpus import Corpus
from tridep.nn.train.features import SPELLING
from tridep.nn.train.head import HeadTrainer, Targets
from tridep.nn.train.loop import Random, TrainingSet

TAGS = listed("w.upos, w.tag, w.feats, w.rival, w.case, w.agreement, w.person, w.verb")


def templates_for(treebank: Batch, reads_tags: bool, run: Run) -> list[str]:
    listed = ["w.listed"] * bool(treebank["listed"].any())
    return run.preset.usable(SPELLING) + TAGS * reads_tags + listed


def tree_targets(examples: Examples, tags: I32, soft: HeadProbabilities | None = None) -> Targets:
    """`tags` has a number for each word's tags, or -1."""
    return {
        **ArcTrainer.targets(examples.heads, soft),
        **LabelTrainer.targets(examples.heads, examples.labels),
        **TagTrainer.targets(tags),
    }


def for_trees(data: TrainingSet, labels: int, start: Network | None) -> TrainingSet:
    """With heads for arcs and for so many `labels`, of which the root's is no class."""
    arcs, old = (start.head(ArcHead), start.head(LabelHead)) if start else (None, None)
    heads: list[Callable[[int, Config, Random], HeadTrainer]] = [
        lambda states, _, random: ArcTrainer(states, random, arcs),
        lambda states, own, random: LabelTrainer(states, labels - 1, own.dropout, random, old),
    ]
    return replace(data, heads=heads, augments=[_augmented])


def _augmented(treebank: Corpus, config: Config, random: Random) -> Corpus:
    if config.substitutions:
        treebank = substituted(treebank, config.substitutions, random)
    return treebank.swapped(word_kinds(treebank), config.swaps, random)
