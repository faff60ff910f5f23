"""Tri-training on stacked parsers (Søgaard and Rishøj 2010)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.options import Method
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.dependency.parser import UNKNOWN, Parser, Trees
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.pruner import chunks
from tridep.errors import InputError, UsageError
from tridep.methods.neural.parser import NetworkParser
from tridep.methods.neural.train.parser import train_network_parser, weighted, with_network
from tridep.methods.stack.guides import guided
from tridep.methods.stack.parser import StackedParser
from tridep.methods.stack.train import method as stacking
from tridep.methods.tritrain.decision_forest import DecisionForest
from tridep.methods.tritrain.parser import Triad, TriadParser
from tridep.methods.tritrain.train.algorithms import LEARNERS
from tridep.methods.tritrain.train.classifiers import Points
from tridep.methods.tritrain.train.level_two import CLASSES
from tridep.progress import Progress, silent

ROUNDS = {"attachment": 1, "labelling": 3}
MOST_HELD_OUT = 0.1  # of the treebank
GUIDE = stacking.Options(guide="transition", folds=2)
VOTES = (1.5, 0.5, 0.25, 0.001)  # beside a forest's probability; the first unless dev objects
TAUGHT_WEIGHT = 3.0  # of a network that has learned from raw text, beside a linear parser
TIE_BREAK = 0.001  # the vote in the paper's set-up, which has none

Parsed = tuple[Examples, list[Trees]]


class Member(NamedTuple):
    """A graph parser of this `order`, with these stacking `features`. It may have a network."""

    order: int
    features: str | None = None
    has_network: bool = False


TRIADS = {
    "paper": (Member(2), Member(2, "D"), Member(1, "E")),  # mst2, malt/mst2 and malt/mst1
    "strong": (Member(3, None, True), Member(3, "D", True)),  # and their `third`
}


@dataclass(frozen=True)
class Options:
    triad: Literal["strong", "paper"] = field(
        default="strong", metadata={"help": "with networks and word clusters, or as published"}
    )
    classes: Literal["proposals", "offsets"] = field(
        default="proposals", metadata={"help": "choose among the triad's heads, or as published"}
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


def train(data: TrainingData, options: Options, run: Run) -> Parser:
    seen, unseen = split(data.train, options.held_out, run.random("held out"))
    triad = train_triad(replace(data, train=seen), options, run)
    run.report(Progress("parsing raw text", 0, 1))
    sample = None if options.learner == "supervised" else data.raw
    raw = parse_raw(triad, sample(options.raw_sentences) if sample else [])
    parser = train_classifiers(triad, list(parse_all(triad, unseen)), raw, options, run)
    return no_worse_than_members(parser, data.dev, run) if parser.chooses else parser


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


def train_triad(data: TrainingData, options: Options, run: Run) -> Triad:
    if options.triad == "paper":
        run = replace(run, preset=run.preset.without_clusters())
    guide, marked = stacking.train_guide(data, GUIDE, run)

    def fit(number: int, member: Member) -> Parser:
        own = replace(run, seed=3 * run.seed + number, report=silent if number else run.report)
        linear = partial(stacking.train_graph, marked, member.order, member.features, own)
        return with_network(linear, marked, own) if member.has_network else linear()

    parsers = run.map(fit, range(3), TRIADS[options.triad])
    if options.triad == "strong":
        is_teaching = not data.silver and options.learner != "supervised"
        raw = data.raw(options.raw_sentences) if data.raw and is_teaching else ()
        silver = [agreed(guide, parsers, batch) for batch in raw]
        parsers.append(third(marked, silver, parsers[1], replace(run, seed=3 * run.seed + 2)))
    tags = np.unique(data.train.batch["tag"])
    return Triad(guide, parsers, KeyMap(tags, np.arange(len(tags), dtype=np.int32)))


def agreed(guide: Parser, pair: list[Parser], batch: Batch) -> Examples:
    """Raw sentences, with the heads and labels on which two parsers agree."""
    stop_if_cancelled()
    batch = guided(batch, *guide.parse(batch))
    one, other = (parser.parse(batch) for parser in pair)
    heads = np.where(one.heads == other.heads, one.heads, UNKNOWN)
    is_named = (heads != UNKNOWN) & (one.labels == other.labels)
    return Examples(batch, heads, np.where(is_named, one.labels, UNKNOWN))


def third(data: TrainingData, silver: list[Examples], second: Parser, run: Run) -> Parser:
    """A network. If the other two taught it, it is unlike them enough to borrow a linear parser."""
    if not silver:
        return train_network_parser(data, run)
    assert isinstance(second, NetworkParser)
    student = train_network_parser(replace(data, silver=Examples.join(silver)), run)
    return weighted(replace(second, ensemble=student.ensemble), TAUGHT_WEIGHT)


def parse_all(triad: Triad, examples: Examples) -> Iterator[Parsed]:
    for part in map(examples.take, chunks(examples.batch, np.arange(len(examples)))):
        yield part, triad.parse(part.batch)


def parse_raw(triad: Triad, batches: Iterable[Batch]) -> Iterator[Parsed]:
    for batch in batches:
        stop_if_cancelled()
        unknown = np.full(len(batch.atoms), UNKNOWN, np.int32)
        yield Examples(batch, unknown, unknown), triad.parse(batch)


def train_classifiers(
    triad: Triad, unseen: list[Parsed], raw: Iterable[Parsed], options: Options, run: Run
) -> TriadParser:
    """The triad must not have learned from the sentences in `unseen`."""
    classes = CLASSES[options.classes]
    labelled = [classes.lessons(triad, *parsed) for parsed in unseen]
    unlabelled = [[lesson.points for lesson in classes.lessons(triad, *parsed)] for parsed in raw]
    run.report(Progress("parsing raw text", 1, 1))
    forests: list[DecisionForest | None] = [None, None]
    for task, (name, rounds) in enumerate(ROUNDS.items()):
        points, outcomes, known = map(np.concatenate, zip(*(both[task] for both in labelled)))
        if known.any():
            others = np.concatenate([points[:0], *(both[task] for both in unlabelled)])
            pool = Points.of(points[known], outcomes[known], others)
            pool = replace(pool, categories=classes.categories[task], leaf_share=classes.leaf_share)
            forests[task] = LEARNERS[options.learner](pool, rounds, run.random(name))
        run.report(Progress("classifiers", task + 1, len(ROUNDS)))
    chooses = options.classes == "proposals"
    vote = VOTES[0] if chooses or options.triad == "strong" else TIE_BREAK
    return TriadParser(triad, forests[0], forests[1], vote, chooses)


def no_worse_than_members(parser: TriadParser, dev: Examples, run: Run) -> Parser:
    """The parser with the vote that is best on dev, unless one of its triad is better there."""
    triad, choices = parser.triad, [replace(parser, vote=vote) for vote in VOTES]
    right = np.zeros(len(choices) + len(triad.parsers), int)
    for part, parses in parse_all(triad, dev):
        combined = [choice.combine(part.batch, parses) for choice in choices]
        for number, (heads, labels) in enumerate([*combined, *parses]):
            is_named = (labels == part.labels) | (part.labels == UNKNOWN)
            right[number] += np.count_nonzero((heads == part.heads) & is_named)
    if (best := int(right.argmax())) < len(choices):
        return choices[best]
    member = best - len(choices)
    note = f"Parser {member + 1} of the triad beats the classifiers on dev, so it is kept alone."
    run.report(Progress("classifiers", 2, 2, note))
    return StackedParser(triad.guide, triad.parsers[member])


METHOD = Method("tritrain", Options, partial(train_analyzer, train), needs_raw=True)
