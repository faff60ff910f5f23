"""Grammars that go on learning from a teacher's trees, and the product that may teach them."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from tridep.methods.pcfgla.lexicon import Lookup
from tridep.methods.pcfgla.parser import PhraseParser
from tridep.methods.pcfgla.train.binarization import Treebank
from tridep.methods.pcfgla.train.options import FRUGAL, Effort
from tridep.methods.pcfgla.train.split_merge import Counts
from tridep.methods.pcfgla.train.trainer import Trained, Trainer, has_room
from tridep.progress import Progress

TEACHERS = 5  # grammars in the product that parses raw text
TAUGHT_ITERATIONS = 6
TAUGHT_SMOOTHING = 0.2  # of the usual, since the counts are less sparse


def teachers(
    trainer: Trainer, trained: list[Trained], effort: Effort, random: np.random.Generator
) -> list[Trained]:
    """The same grammars, and as many more like them as make a product of `TEACHERS`."""
    pruner, final = trained[0], trained[1:] or trained
    if len(final) >= TEACHERS:
        return trained
    other = copy(trainer)
    other.options = replace(trainer.options, cycles=final[0].cycles, grammars=TEACHERS - len(final))
    more = other.refine(effort, random)
    return [pruner, *final, *(more[1:] or more)]


def taught_trainer(trainer: Trainer, treebank: Treebank) -> Trainer:
    """The trainer for a treebank that has taught trees too."""
    other = copy(trainer)
    other.use(treebank)
    other.smoothing = trainer.smoothing._replace(rules=TAUGHT_SMOOTHING * trainer.smoothing.rules)
    return other


def students(
    trainer: Trainer, parser: PhraseParser, grows: bool, random: np.random.Generator
) -> dict[str, PhraseParser]:
    """The parser after more steps of EM and, if it `grows`, after one more cycle too."""
    kept, grown, count = [], [], len(parser.refinements)
    for number, counts in enumerate(_expected(trainer, parser)):
        for _ in range(TAUGHT_ITERATIONS):
            counts = trainer.steps.iterate(counts, trainer.smoothing)
        kept.append(trainer.trained(counts))
        trainer.report(Progress("self-training", number + 1, count))
        if grows and (number or count == 1):
            stage = "self-training, one more cycle" + f", grammar {number}" * (count > 2)
            grown.append(trainer.trained(trainer.cycle(counts, random, FRUGAL.iterations, stage)))
    named = {"self-trained": kept}
    if grows:
        named["self-trained and split"] = [kept[0], *grown]
    unknown_model = parser.lexicon.unknown_model
    return {name: trainer.parser(trained, unknown_model) for name, trained in named.items()}


def can_grow(trainer: Trainer, trained: list[Trained], effort: Effort) -> bool:
    """Whether the treebank could fill another cycle, and the user has not set their number."""
    is_wanted = trainer.options.cycles is None and trained[-1].cycles < trainer.most_cycles(effort)
    return is_wanted and has_room([t.refinement.values for t in trained])


def _expected(trainer: Trainer, parser: PhraseParser) -> Iterator[Counts]:
    """The treebank's counts under each of the parser's refinements."""
    pairs = trainer.words.words
    lookup = Lookup(parser.lexicon, pairs.keys, [False] * len(pairs.keys))
    words = np.repeat(np.arange(len(pairs.keys)), np.diff(pairs.starts))
    for number, refinement in enumerate(parser.refinements):
        emissions = lookup.subtag_emissions(words, pairs.tags.astype(int), number)
        weights = trainer.treebank.grammar.weights(refinement)
        yield trainer.steps.expect(weights, emissions[pairs.entries])
