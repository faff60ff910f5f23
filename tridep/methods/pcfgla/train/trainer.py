"""Cycles of split and merge on one treebank, with each choice made on dev."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple, get_args

import numpy as np

from tridep import limits
from tridep.arrays import F32
from tridep.errors import warn
from tridep.methods.pcfgla.grammar import Refinement
from tridep.methods.pcfgla.parser import USUAL_BEAMS, PhraseParser
from tridep.methods.pcfgla.train.binarization import Treebank, binarize
from tridep.methods.pcfgla.train.graph_propagation import Penalties
from tridep.methods.pcfgla.train.options import FRUGAL, Effort, Options, UnknownModel
from tridep.methods.pcfgla.train.split_merge import Counts, Map, Smoothing, SplitMerge
from tridep.methods.pcfgla.train.word_counts import WordCounts, rounded
from tridep.metrics.brackets import BracketScores, evaluate_brackets
from tridep.progress import Progress, Report, silent
from tridep.sentence import Sentence

PRUNING_CYCLE = 2  # its grammar prunes for the later ones
LEAST_GAIN = 0.1  # of F1 on dev, for which another cycle is kept
DEV_WORDS = 30_000
DEV_BATCH = 50


class Trained(NamedTuple):
    """A refinement, with the subtag counts of each pair of a word and a tag."""

    refinement: Refinement
    word_counts: F32
    cycles: int = 0


def choose_binarization(
    train: list[Sentence], dev: list[Sentence], options: Options, report: Report, map_: Map = map
) -> "Trainer":
    """The trainer for the side that is better on dev after a quick trial."""
    trainers = [
        Trainer(train, dev, replace(options, binarize=side), report, map_)
        for side in ("left", "right")
        if options.binarize in (side, None)
    ]
    return trainers[0] if len(trainers) == 1 else max(trainers, key=Trainer.trial)


class Trainer:
    """The grammars of one treebank, binarised from one side."""

    def __init__(
        self,
        train: list[Sentence],
        dev: list[Sentence],
        options: Options,
        report: Report = silent,
        map_: Map = map,
    ) -> None:
        self.train = train
        self.dev = dev[:: max(1, math.ceil(sum(map(len, dev)) / DEV_WORDS))]
        self.options, self.report, self.map = options, report, map_
        trees = [sentence.tree.simplified() for sentence in self.train if sentence.tree]
        self.use(binarize(trees, leftwards=options.binarize == "left"))
        self.penalties = Penalties(options.graph_smoothness, options.graph_sparsity)
        self.smoothing = Smoothing(options.smoothing, options.smoothing / 2, word_prior=1.0)

    def use(self, treebank: Treebank) -> None:
        self.treebank = treebank
        self.words = WordCounts(treebank.words, treebank.tags, treebank.word_weights())
        self.steps = SplitMerge(treebank, self.words, self.map)

    def trial(self) -> float:
        """F1 on dev after two short cycles."""
        name = f"binarised from the {self.options.binarize}"
        counts, random = self.steps.unsplit(), np.random.default_rng(0)
        for _ in range(PRUNING_CYCLE):
            counts = self.cycle(counts, random, FRUGAL.iterations, name)
        return self._score(self.parser([self.trained(counts)], "signature"), name).f1

    def refine(self, effort: Effort, random: np.random.Generator) -> list[Trained]:
        """Run cycles on all grammars of the product, for as long as it gains on dev."""
        options = self.options
        randoms = random.spawn(options.grammars or effort.grammars)
        states = [self.steps.unsplit() for _ in randoms]
        best, best_f1, pruner = [self.trained(states[0])], -math.inf, []
        last = self.most_cycles(effort) if options.cycles is None else options.cycles
        for cycle in range(1, last + 1):
            for number, random in enumerate(randoms):
                stage = f"cycle {cycle}" + f", grammar {number + 1}" * (len(states) > 1)
                iterations = options.iterations or effort.iterations
                states[number] = self.cycle(states[number], random, iterations, stage)
            trained = [self.trained(state, cycle) for state in states]
            if cycle <= PRUNING_CYCLE:
                pruner = trained[:1]
            if len(trained) > 1 or cycle > PRUNING_CYCLE:
                trained = pruner + trained
            if options.cycles is None:
                parser = self.parser(trained, options.unknown_words or "signature")
                f1 = self._score(parser, f"cycle {cycle}, {states[0].sizes.sum()} subsymbols").f1
                if f1 < best_f1 + LEAST_GAIN and cycle > PRUNING_CYCLE:
                    break
                best_f1 = f1
            best = trained
            if cycle < last and not has_room([state.rules for state in states]):
                warn(f"stopped after cycle {cycle}, since another would make the model too large.")
                break
        return best

    def parser(self, trained: list[Trained], unknown_model: str) -> PhraseParser:
        lexicon = self.words.lexicon([t.word_counts for t in trained], unknown_model)
        refinements = [t.refinement for t in trained]
        return PhraseParser(self.treebank.grammar, refinements, lexicon, list(USUAL_BEAMS))

    def choose_unknown_model(self, trained: list[Trained]) -> PhraseParser:
        given = self.options.unknown_words
        names = [given] if given else [name for name in get_args(UnknownModel) if name != "class"]
        return self.best({f"unknown words by {n}": self.parser(trained, n) for n in names})

    def most_cycles(self, effort: Effort) -> int:
        """No more than the treebank could fill: 4 from 16,384 words, 1 more at 8 times that."""
        return min(effort.most_cycles, max(2, int(math.log(len(self.treebank.words) / 4, 8))))

    def cycle(
        self, counts: Counts, random: np.random.Generator, iterations: int, stage: str
    ) -> Counts:
        total = iterations + math.ceil(0.4 * iterations)
        counts = self.steps.split(counts, random)
        for done in range(total):
            if done == iterations:
                counts = self.steps.merge(counts, self.options.merge, self.smoothing)
            counts = self.steps.iterate(counts, self.smoothing)
            self.report(Progress(stage, done + 1, total))
        return counts

    def trained(self, counts: Counts, cycles: int = 0) -> Trained:
        values = rounded(self.steps.weights(counts, self.smoothing).values)
        return Trained(Refinement(counts.sizes, values), self.steps.word_counts(counts), cycles)

    def best(self, parsers: dict[str, PhraseParser]) -> PhraseParser:
        if len(parsers) == 1:
            return next(iter(parsers.values()))
        # A lexicon shows in the tags more surely than in F1, so both count.
        scores = {name: self._score(parser, name) for name, parser in parsers.items()}
        return parsers[max(scores, key=lambda name: scores[name].f1 + scores[name].tags)]

    def _score(self, parser: PhraseParser, name: str) -> BracketScores:
        batches = [self.dev[i : i + DEV_BATCH] for i in range(0, len(self.dev), DEV_BATCH)]
        # A flat tree just scores low, and is nothing to warn of.
        parse = partial(parser.parse, retag=True, warn=lambda message: None)
        trees = [tree for batch in self.map(parse, batches) for tree in batch]
        parsed = [Sentence(sentence.forms, tree=tree) for sentence, tree in zip(self.dev, trees)]
        scores = evaluate_brackets(self.dev, parsed)
        self.report(Progress(name, 1, 1, f"{name}: F1 {scores.f1:.2f}, tags {scores.tags:.2f}"))
        return scores


def has_room(weights: list[F32]) -> bool:
    """For another cycle, which can multiply the weights by 8."""
    return 8 * sum(array.nbytes for array in weights) <= limits.MODEL_BYTES
