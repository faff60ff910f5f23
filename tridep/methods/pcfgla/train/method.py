"""Training a PCFG with latent annotations, and its models of unknown words (Huang et al. 2014)."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from tridep import limits
from tridep.arrays import F32
from tridep.core.train.options import Method
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.errors import UsageError, warn
from tridep.methods.pcfgla.analyzer import PhraseAnalyzer
from tridep.methods.pcfgla.grammar import MAX_CYCLES, MAX_GRAMMARS, Refinement
from tridep.methods.pcfgla.lexicon import Lookup
from tridep.methods.pcfgla.parser import USUAL_BEAMS, PhraseParser
from tridep.methods.pcfgla.train import graph_lexicon, self_training
from tridep.methods.pcfgla.train.binarization import Treebank, binarize
from tridep.methods.pcfgla.train.graph_propagation import Penalties
from tridep.methods.pcfgla.train.split_merge import Counts, Map, Smoothing, SplitMerge
from tridep.methods.pcfgla.train.word_counts import WordCounts, rounded
from tridep.metrics.brackets import BracketScores, evaluate_brackets
from tridep.progress import Progress, Report, silent
from tridep.sentence import Sentence

UnknownModel = Literal["class", "signature", "first-character", "last-character"]
TaggedText = tuple[graph_lexicon.Contexts, F32]

PRUNING_CYCLE = 2  # its grammar prunes for the later ones
LEAST_GAIN = 0.1  # of F1 on dev, for which another cycle is kept
DEV_WORDS = 30_000
DEV_BATCH = 50
TEACHERS = 5  # grammars in the product that parses raw text
TAUGHT_ITERATIONS = 6
TAUGHT_SMOOTHING = 0.2  # of the usual, since the counts are less sparse
GRAPH_WEIGHTS = (0.0, 0.1, 0.3, 0.5, 0.7)


class Effort(NamedTuple):
    grammars: int
    most_cycles: int
    iterations: int


FRUGAL, USUAL, THOROUGH = Effort(1, 3, 12), Effort(1, 6, 20), Effort(5, 6, 20)


def _option(default: Any, help_: str) -> Any:
    return field(default=default, metadata={"help": help_})


@dataclass(frozen=True)
class Options:
    cycles: int | None = _option(None, "split-merge cycles, 0 to 6 (default: chosen on dev)")
    grammars: int | None = _option(None, "grammars in the product (default: by the preset)")
    iterations: int | None = _option(None, "steps of EM after a split (default: by the preset)")
    merge: float = _option(0.5, "the share of each cycle's splits that is merged back")
    smoothing: float = _option(0.1, "the share that a subsymbol takes from its symbol's mean")
    binarize: Literal["left", "right"] | None = _option(
        None, "which end of a phrase is joined first (default: chosen on dev)"
    )
    unknown_words: UnknownModel | None = _option(
        None, "the model of unknown words (default: chosen on dev)"
    )
    self_training: int = _option(400_000, "with --raw, the most words to parse and learn from")
    graph_weight: float | None = _option(
        None, "with --raw, the graph's share for unknown words, 0 to 1 (default: chosen on dev)"
    )
    graph_smoothness: float = _option(0.5, "with --raw, the weight of agreement along edges")
    graph_sparsity: float = _option(0.01, "with --raw, the weight of the sparsity penalty")

    def __post_init__(self) -> None:
        for name, least, most in [
            ("cycles", 0, MAX_CYCLES),
            ("grammars", 1, MAX_GRAMMARS),
            ("iterations", 1, 1000),
            ("merge", 0, 1),
            ("smoothing", 0, 1),
            ("self_training", 0, 10_000_000),
            ("graph_weight", 0, 1),
            ("graph_smoothness", 0.001, 1000),
            ("graph_sparsity", 0, 1),
        ]:
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                flag = name.replace("_", "-")
                raise UsageError(f"--{flag} is {value}, but must be from {least} to {most}.")


class Trained(NamedTuple):
    """A refinement, with the subtag counts of each pair of a word and a tag."""

    refinement: Refinement
    word_counts: F32
    cycles: int = 0


def train(task: Task, options: Options, run: Run) -> PhraseAnalyzer:
    """Refine the grammar, choose a model of unknown words, and add what raw text teaches."""
    if task.raw is None and options.graph_weight:
        raise UsageError("--graph-weight needs raw text. Give it with --raw.")
    text = None if task.raw is None else graph_lexicon.sample(task.raw, run.random())
    trainer = choose_binarization(task.train, task.dev, options, run.report, run.map)
    effort = THOROUGH if run.preset.is_thorough else FRUGAL if run.preset.is_frugal else USUAL
    trained = trainer.refine(effort, run.random())
    parser = plain = trainer.choose_unknown_model(trained)
    if task.raw is None or text is None:
        return PhraseAnalyzer(parser)
    words = options.self_training
    chosen = self_training.select(task.raw, task.train, words) if words else []
    if sum(map(len, chosen)) > min(words // 2, len(trainer.treebank.words)):  # worth a teacher
        teachers = trainer.teachers(trained, effort, run.random("teachers"))
        teacher = trainer.parser(teachers, plain.lexicon.unknown_model)
        taught = trainer.taught(self_training.with_taught(trainer.treebank, chosen, teacher, run))
        students = taught.students(plain, taught.can_grow(trained, effort), run.random("students"))
        parser = trainer.best({"untaught": plain, **students})
    if options.graph_weight != 0:
        parser = trainer.choose_graph_weight(trainer.with_graph(parser, trainer.tag_raw_text(text)))
    if parser.lexicon.graph is None and parser.lexicon.words is plain.lexicon.words:
        warn(
            "the raw text gained nothing on the dev trees, so the model does not use it. "
            "Give more text, and text like the treebank's."
        )
    return PhraseAnalyzer(parser)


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
    """The stages of `train`, for one treebank."""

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
        self._read(binarize(trees, leftwards=options.binarize == "left"))
        self.penalties = Penalties(options.graph_smoothness, options.graph_sparsity)
        self.smoothing = Smoothing(options.smoothing, options.smoothing / 2, word_prior=1.0)

    def _read(self, treebank: Treebank) -> None:
        self.treebank = treebank
        self.words = WordCounts(treebank.words, treebank.tags, treebank.word_weights())
        self.steps = SplitMerge(treebank, self.words, self.map)

    def trial(self) -> float:
        """F1 on dev after two short cycles."""
        name = f"binarised from the {self.options.binarize}"
        counts, random = self.steps.unsplit(), np.random.default_rng(0)
        for _ in range(PRUNING_CYCLE):
            counts = self._cycle(counts, random, FRUGAL.iterations, name)
        return self._score(self.parser([self._trained(counts)], "signature"), name).f1

    def refine(self, effort: Effort, random: np.random.Generator) -> list[Trained]:
        """Run cycles on all grammars of the product, for as long as it gains on dev."""
        options = self.options
        randoms = random.spawn(options.grammars or effort.grammars)
        states = [self.steps.unsplit() for _ in randoms]
        best, best_f1, pruner = [self._trained(states[0])], -math.inf, []
        last = self._most_cycles(effort) if options.cycles is None else options.cycles
        for cycle in range(1, last + 1):
            for number, random in enumerate(randoms):
                stage = f"cycle {cycle}" + f", grammar {number + 1}" * (len(states) > 1)
                iterations = options.iterations or effort.iterations
                states[number] = self._cycle(states[number], random, iterations, stage)
            trained = [self._trained(state, cycle) for state in states]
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
            if cycle < last and not _has_room([state.rules for state in states]):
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

    def teachers(
        self, trained: list[Trained], effort: Effort, random: np.random.Generator
    ) -> list[Trained]:
        """The same grammars, and as many more like them as make a product of `TEACHERS`."""
        pruner, final = trained[0], trained[1:] or trained
        if len(final) >= TEACHERS:
            return trained
        other = copy(self)
        other.options = replace(
            self.options, cycles=final[0].cycles, grammars=TEACHERS - len(final)
        )
        more = other.refine(effort, random)
        return [pruner, *final, *(more[1:] or more)]

    def taught(self, treebank: Treebank) -> "Trainer":
        """The trainer for a treebank that has taught trees too."""
        other = copy(self)
        other._read(treebank)
        other.smoothing = self.smoothing._replace(rules=TAUGHT_SMOOTHING * self.smoothing.rules)
        return other

    def students(
        self, parser: PhraseParser, grows: bool, random: np.random.Generator
    ) -> dict[str, PhraseParser]:
        """The parser after more steps of EM and, if it `grows`, after one more cycle too."""
        kept, grown, count = [], [], len(parser.refinements)
        for number, counts in enumerate(self._expected(parser)):
            for _ in range(TAUGHT_ITERATIONS):
                counts = self.steps.iterate(counts, self.smoothing)
            kept.append(self._trained(counts))
            self.report(Progress("self-training", number + 1, count))
            if grows and (number or count == 1):
                stage = "self-training, one more cycle" + f", grammar {number}" * (count > 2)
                grown.append(self._trained(self._cycle(counts, random, FRUGAL.iterations, stage)))
        students = {"self-trained": kept}
        if grows:
            students["self-trained and split"] = [kept[0], *grown]
        unknown_model = parser.lexicon.unknown_model
        return {name: self.parser(trained, unknown_model) for name, trained in students.items()}

    def can_grow(self, trained: list[Trained], effort: Effort) -> bool:
        """Whether the treebank could fill another cycle, and the user has not set their number."""
        is_wanted = self.options.cycles is None and trained[-1].cycles < self._most_cycles(effort)
        return is_wanted and _has_room([t.refinement.values for t in trained])

    def _expected(self, parser: PhraseParser) -> Iterator[Counts]:
        """The treebank's counts under each of the parser's refinements."""
        pairs = self.words.words
        lookup = Lookup(parser.lexicon, pairs.keys, [False] * len(pairs.keys))
        words = np.repeat(np.arange(len(pairs.keys)), np.diff(pairs.starts))
        for number, refinement in enumerate(parser.refinements):
            emissions = lookup.subtag_emissions(words, pairs.tags.astype(int), number)
            weights = self.treebank.grammar.weights(refinement)
            yield self.steps.expect(weights, emissions[pairs.entries])

    def tag_raw_text(self, text: list[list[str]]) -> TaggedText | None:
        """The first graph, which needs no grammar."""
        contexts = graph_lexicon.find_contexts(self.train, self.treebank.tags, text)
        if (contexts.tags < 0).all() or (contexts.tags >= 0).all():
            return None
        self.report(Progress("graph of trigrams", 0, 1))
        tags = graph_lexicon.propagate_tags(
            contexts, len(self.treebank.grammar.tags), self.penalties
        )
        self.report(Progress("graph of trigrams", 1, 1))
        return contexts, tags

    def with_graph(self, parser: PhraseParser, text: TaggedText | None) -> PhraseParser:
        """The parser with a graph lexicon, still at weight 0."""
        graph = text and graph_lexicon.propagate_subtags(
            *text, parser.lexicon, self.penalties, self.report
        )
        return replace(parser, lexicon=replace(parser.lexicon, graph=graph))

    def choose_graph_weight(self, parser: PhraseParser) -> PhraseParser:
        if parser.lexicon.graph is None:
            return parser
        given = self.options.graph_weight
        weights = GRAPH_WEIGHTS if given is None else [given]
        return self.best({f"graph weight {w}": with_graph_weight(parser, w) for w in weights})

    def _most_cycles(self, effort: Effort) -> int:
        """No more than the treebank could fill: 4 from 16,384 words, 1 more at 8 times that."""
        return min(effort.most_cycles, max(2, int(math.log(len(self.treebank.words) / 4, 8))))

    def _cycle(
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

    def _trained(self, counts: Counts, cycles: int = 0) -> Trained:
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


def _has_room(weights: list[F32]) -> bool:
    """For another cycle, which can multiply the weights by 8."""
    return 8 * sum(array.nbytes for array in weights) <= limits.MODEL_BYTES


def with_graph_weight(parser: PhraseParser, weight: float) -> PhraseParser:
    graph = parser.lexicon.graph if weight else None
    return replace(parser, lexicon=replace(parser.lexicon, graph=graph, graph_weight=weight))


METHOD = Method("pcfgla", Options, train, phrases=True, has_teacher=False, clusters=False)
