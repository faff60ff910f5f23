"""Tri-training on stacked parsers (Søgaard and Rishøj 2010)."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.dependency.parser import ROOT_LABEL, UNKNOWN
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.pruner import chunks
from tridep.errors import InputError, UsageError
from tridep.methods.stack.train import method as stacking
from tridep.methods.transition.parser import TransitionParser
from tridep.methods.tritrain.decision_forest import FEATURES
from tridep.methods.tritrain.parser import Triad, TriadParser, offsets_to
from tridep.methods.tritrain.train.algorithms import LEARNERS
from tridep.methods.tritrain.train.classifiers import Points
from tridep.neural.train.blend import train_blend
from tridep.progress import Progress, silent

ATTACHMENT_ROUNDS, LABEL_ROUNDS = 1, 3
MOST_HELD_OUT = 0.1  # of the treebank


@dataclass(frozen=True)
class Recipe:
    parsers: tuple[tuple[int, str | None], ...]  # the order of each, and its stacking features
    folds: int
    vote: float


RECIPES = {
    # mst2, malt/mst2 and malt/mst1. Their vote only breaks the forest's ties.
    "paper": Recipe(((2, None), (2, "D"), (1, "E")), folds=2, vote=0.001),
    "strong": Recipe(((3, None), (3, "D"), (1, "E")), folds=2, vote=2.0),
}


@dataclass(frozen=True)
class Options:
    triad: Literal["strong", "paper"] = field(
        default="strong", metadata={"help": "with a network and word clusters, or as published"}
    )
    learner: Literal["tri-training", "supervised", "self-training", "bootstrap", "co-forest"] = (
        field(default="tri-training", metadata={"help": "how the classifiers use raw text"})
    )
    held_out: int = field(
        default=4000, metadata={"help": "words kept from the parsers, for the classifiers"}
    )
    raw_sentences: int = field(default=10_000, metadata={"help": "the most raw sentences to use"})

    def __post_init__(self) -> None:
        if self.held_out < 1 or self.raw_sentences < 1:
            raise UsageError("--held-out and --raw-sentences must be above 0.")


def train(data: TrainingData, options: Options, run: Run) -> TriadParser:
    seen, unseen = split(data.train, options.held_out, run.random("held out"))
    triad = train_triad(replace(data, train=seen), options.triad, run)
    run.report(Progress("parsing raw text", 0, 1))
    sample = None if options.learner == "supervised" else data.raw
    raw = points_of(triad, sample(options.raw_sentences) if sample else [])
    run.report(Progress("parsing raw text", 1, 1))
    return train_classifiers(triad, unseen, raw, options, run)


def split(examples: Examples, words: int, random: np.random.Generator) -> tuple[Examples, Examples]:
    """The sentences for the parsers, and about `words` words of others for the classifiers."""
    known = np.add.reduceat(examples.heads != UNKNOWN, examples.batch.offsets[:-1], dtype=int)
    order = random.permutation(np.flatnonzero(known))
    if len(order) < 2:
        raise InputError("tri-training needs at least two sentences with heads. Add some.")
    wanted = min(words, MOST_HELD_OUT * known.sum())
    is_held = np.zeros(len(examples), bool)
    is_held[order[: max(1, np.count_nonzero(known[order].cumsum() <= wanted))]] = True
    return examples.take(~is_held), examples.take(is_held)


def train_triad(data: TrainingData, name: str, run: Run) -> Triad:
    recipe = RECIPES[name]
    if name == "paper":
        run = replace(run, preset=run.preset.without_clusters())
    guide, marked = stacking.train_guide(data, stacking.Options(folds=recipe.folds), run)
    assert isinstance(guide, TransitionParser)
    tasks: list[Any] = [partial(train_blend, data, run) if name == "strong" else lambda: None]
    for number, (order, features) in enumerate(recipe.parsers):
        own = replace(run, seed=3 * run.seed + number, report=silent if number else run.report)
        tasks.append(partial(stacking.train_graph, marked, order, features, own))
    blend, *parsers = run_all(tasks, run.threads)
    tags = np.unique(data.train.batch["tag"])
    return Triad(guide, parsers, blend, KeyMap(tags, np.arange(len(tags), dtype=np.int32)))


def points_of(triad: Triad, batches: Iterable[Batch]) -> I32:
    """The points of all the words, for attachment and for labels: (2, words, `FEATURES`)."""
    parts = [np.empty((2, 0, FEATURES), np.int32)]
    for batch in batches:
        stop_if_cancelled()
        parts.append(np.array(triad.points(batch, triad.parse(batch))))
    return np.concatenate(parts, axis=1)


def train_classifiers(
    triad: Triad, unseen: Examples, raw: I32, options: Options, run: Run
) -> TriadParser:
    """The triad must not have learned from the sentences in `unseen`."""
    batch, learn = unseen.batch, LEARNERS[options.learner]
    points = points_of(triad, map(batch.take, chunks(batch, np.arange(len(batch)))))
    run.report(Progress("classifiers", 0, 2))
    known = unseen.heads != UNKNOWN
    pool = Points.of(points[0, known], offsets_to(unseen.heads, batch)[known], raw[0])
    attachment, labelling = learn(pool, ATTACHMENT_ROUNDS, run.random("attachment")), None
    run.report(Progress("classifiers", 1, 2))
    known = unseen.labels > ROOT_LABEL
    if known.any():
        pool = Points.of(points[1, known], unseen.labels[known], raw[1])
        labelling = learn(pool, LABEL_ROUNDS, run.random("labelling"))
    run.report(Progress("classifiers", 2, 2))
    return TriadParser(triad, attachment, labelling, RECIPES[options.triad].vote)


METHOD = Method("tritrain", Options, partial(train_analyzer, train), needs_raw=True)
