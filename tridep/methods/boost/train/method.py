"""Structured boosting (Wang, Lin and Schuurmans 2007)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.train.options import Method
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.dependency.graph_parser import MOST_HEADS, Pruner
from tridep.dependency.parser import UNKNOWN, Candidates
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.labeller import train_labeller
from tridep.dependency.train.pruner import complete, prune_all, train_pruner
from tridep.errors import UsageError
from tridep.methods.boost.parser import LinkFeatures, LinkModel, LinkParser
from tridep.methods.boost.train.arcs import Arcs
from tridep.methods.boost.train.pairs import Pairs
from tridep.methods.boost.train.regression import Regression, mean
from tridep.methods.boost.train.rules import RULES
from tridep.methods.boost.train.templates import PREPOSITIONS, templates
from tridep.progress import Progress

LONGEST_STEP = 10
WIDER = 2  # training keeps more heads, since the pruner has seen these sentences
SWEEPS = 12
ROUGH_SWEEPS, LAST_SWEEPS = 3, 8  # of the extension, whose early fits only serve to find mistakes
PIECE_WORDS = 2000  # parsed in one kernel call
MOST_SILVER = {"kept": 300_000, "all": 50_000}  # words; the regression holds all their features


@dataclass(frozen=True)
class Options:
    rounds: int = field(default=4, metadata={"help": "rounds of boosting"})
    rule: Literal["mistakes", "additive", "m1", "m2", "logistic"] = field(
        default="mistakes", metadata={"help": "what a round learns from misparsed pairs"}
    )
    step: float = field(
        default=1.0, metadata={"help": "the weight added, or the factor on a round's vote"}
    )
    lambda_: float | None = field(
        default=None, metadata={"help": "Goodman's regulariser λ (default: by the rule)"}
    )
    features: Literal["dynamic", "static"] = field(
        default="dynamic", metadata={"help": "with or without the dynamic features"}
    )
    heads: int = field(default=4, metadata={"help": "the most heads that a word keeps"})
    margin: float | None = field(
        default=None, metadata={"help": "a wrong arc's lead in training (default: by the rule)"}
    )
    templates: Literal["extended", "paper"] = field(
        default="extended", metadata={"help": "the feature templates"}
    )
    pairs: Literal["kept", "all"] = field(
        default="kept", metadata={"help": "the word pairs to learn from"}
    )

    def __post_init__(self) -> None:
        if self.rounds < 1 or self.penalty <= 0:
            raise UsageError("--rounds and --lambda must be above 0.")
        if not 0 < self.step <= LONGEST_STEP:
            raise UsageError(f"--step must be above 0 and at most {LONGEST_STEP}.")
        if not 2 <= self.heads <= MOST_HEADS:
            raise UsageError(f"--heads must be from 2 to {MOST_HEADS}.")
        if not 0 <= self.lead <= 100:
            raise UsageError("--margin must be from 0 to 100.")

    @property
    def is_extension(self) -> bool:
        return self.rule == "mistakes"

    @property
    def penalty(self) -> float:
        return (4.0 if self.is_extension else 1.0) if self.lambda_ is None else self.lambda_

    @property
    def lead(self) -> float:
        return (2.0 if self.is_extension else 0.0) if self.margin is None else self.margin


def train(data: TrainingData, options: Options, run: Run) -> LinkParser:
    pruner = train_pruner(data.mixed(), run)
    labeller = train_labeller(complete(data.mixed(), pruner), len(data.labels), run)
    if data.silver:
        first = data.silver.batch.offsets[:-1] < MOST_SILVER[options.pairs]
        data = replace(data, silver=data.silver.take(first))
    treebank = Treebank(data.mixed(), pruner, options)
    *_, links = boost(treebank, options, run)
    return LinkParser(treebank.pruner, links, labeller)


def boost(treebank: "Treebank", options: Options, run: Run) -> Iterator[LinkModel]:
    """The procedure of section 5. Gives the ensemble after each round."""
    is_dynamic, is_extended = options.features == "dynamic", options.templates == "extended"
    pairs, features = treebank.pairs, LinkFeatures(templates(is_dynamic, is_extended), PREPOSITIONS)
    regression, rule = Regression(pairs, features), RULES[options.rule](pairs.classes, options.step)
    members: list[LinkModel] = []
    for round_ in range(1, options.rounds + 1):
        weights = np.append(rule.weights, np.full(len(regression) - len(pairs), options.step))
        sweeps = SWEEPS
        if options.is_extension and options.rounds > 1:
            sweeps = ROUGH_SWEEPS if round_ < options.rounds else LAST_SWEEPS
        members.append(regression.fit(weights, options.penalty, run.threads, sweeps))
        if round_ == options.rounds and rule.keeps_last:  # so the parse would change nothing
            run.report(Progress("parser", round_, options.rounds))
            yield members[-1]
            return
        tree = treebank.parse(members[-1], options.lead, run)
        parsed = pairs.classes_in(tree)
        rule.update(parsed)
        if options.is_extension:
            regression.add(pairs.mistakes(tree))
        wrong = np.count_nonzero(parsed != pairs.classes)
        note = f"Round {round_}: {wrong:,} of {len(pairs):,} word pairs are misparsed."
        run.report(Progress("parser", round_, options.rounds, note))
        yield mean(members, rule.votes)


class Treebank:
    """What stays the same from round to round: the word pairs, and the arcs to parse with."""

    def __init__(self, examples: Examples, pruner: Pruner, options: Options) -> None:
        self.pruner = replace(pruner, most=options.heads, margin=options.heads - 1.0)
        most = min(options.heads + WIDER, MOST_HEADS)
        wider = replace(pruner, most=most, margin=self.pruner.margin + WIDER)
        batch, tree = examples.batch, complete(examples, pruner).heads
        breaks = np.flatnonzero(np.diff(batch.offsets[:-1] // PIECE_WORDS)) + 1
        self._pieces: list[tuple[Batch, Candidates]] = []
        for sentences in np.split(np.arange(len(batch)), breaks):
            piece = examples.take(sentences)
            kept = prune_all(wider, piece.batch, extra=tree[batch.rows(sentences)])
            right = np.repeat(piece.heads, np.diff(kept.starts))
            is_wrong = (right != UNKNOWN) & (kept.heads != right)
            self._pieces.append((piece.batch, kept._replace(scores=is_wrong.astype(np.float32))))
        arcs = Arcs.all(batch) if options.pairs == "all" else self._kept_arcs(batch)
        self.pairs = Pairs.of(arcs, examples.heads, tree)

    def parse(self, model: LinkModel, margin: float, run: Run) -> I32:
        """Each arc that is known to be wrong has `margin` added to its score."""

        def parse(batch: Batch, kept: Candidates) -> I32:
            stop_if_cancelled()
            kept = kept._replace(scores=np.float32(margin) * kept.scores)
            return model.decoder().parse(batch.atoms, batch.offsets, kept)

        return np.concatenate(run.map(parse, *zip(*self._pieces)))

    def _kept_arcs(self, batch: Batch) -> Arcs:
        counts = np.concatenate([[0], *(np.diff(kept.starts) for _, kept in self._pieces)])
        heads = np.concatenate([kept.heads for _, kept in self._pieces])
        return Arcs(batch, np.cumsum(counts, dtype=np.int32), heads)


METHOD = Method("boost", Options, partial(train_analyzer, train))
