"""What a network that parses learns from: the treebank, and any silver data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from tridep.arrays import I32
from tridep.core.templates import listed
from tridep.core.train.run import Run
from tridep.core.train.task import HeadChances
from tridep.dependency.train.examples import Examples
from tridep.heads.arcs import ArcHead
from tridep.heads.labels import LabelHead
from tridep.heads.train.arcs import ArcTrainer
from tridep.heads.train.auxiliary import AuxiliaryTrainer
from tridep.heads.train.labels import LabelTrainer
from tridep.heads.train.tags import TagTrainer
from tridep.methods.neural.train.substitution import substituted, word_kinds
from tridep.nn.network import Network
from tridep.nn.train.config import Config
from tridep.nn.train.corpus import Corpus
from tridep.nn.train.features import SPELLING, Features
from tridep.nn.train.head import HeadTrainer
from tridep.nn.train.loop import Random, TrainingSet
from tridep.nn.train.sources import VectorSource

TAGS = listed("w.upos, w.tag, w.feats, w.rival, w.case, w.agreement, w.person, w.verb")
COUNTED_PARTS = 200  # of the silver data, which decide the features that get embeddings
LABEL_DROPOUT = 0.5  # of the usual rate


class Part(NamedTuple):
    """Trees, with a number for each word's tags. `numbers` gives each word's in a source."""

    examples: Examples
    tags: I32
    numbers: Callable[[VectorSource], I32]
    soft: HeadChances | None = None


def training_set(
    gold: Part,
    silver: Callable[[], Iterator[Part]] | None,
    labels: Sequence[str],
    source: VectorSource | None,
    tag_head: Callable[[int, Random], TagTrainer] | None,
    start: Network | None,
    run: Run,
) -> TrainingSet:
    """With no `tag_head`, the network reads the tags in the batches."""
    templates = run.preset.usable(SPELLING) + ([] if tag_head else TAGS)
    templates += ["w.listed"] * bool(gold.examples.batch["listed"].any())
    counted: Iterable[Part] = chain([gold], islice(silver(), COUNTED_PARTS) if silver else ())
    features = Features(
        start.embeddings.templates if start else templates,
        (part.examples.batch for part in counted),
        start.embeddings.keys if start else np.empty(0, np.uint32),
    )

    def corpus(part: Part) -> Corpus:
        batch, heads = part.examples.batch, part.examples.heads
        inputs = {"features": features.rows(batch)}
        inputs |= {"pretrained": part.numbers(source)} if source else {}
        trees = {
            **ArcTrainer.targets(heads, part.soft),
            **LabelTrainer.targets(heads, part.examples.labels),
        }
        return Corpus(batch.lengths, {**inputs, **trees, **TagTrainer.targets(part.tags)})

    heads = partial(_heads, len(labels) - 1, tag_head, start)
    own, taught = corpus(gold), Corpus.join(map(corpus, silver())) if silver else None
    return TrainingSet(own, taught, features, source, _augmented, heads)


def _heads(
    classes: int,
    tag_head: Callable[[int, Random], TagTrainer] | None,
    start: Network | None,
    states: int,
    config: Config,
    random: Random,
) -> list[HeadTrainer]:
    arcs, labels = (start.head(ArcHead), start.head(LabelHead)) if start else (None, None)
    return [
        ArcTrainer(states, random, arcs),
        LabelTrainer(states, classes, LABEL_DROPOUT * config.dropout, random, labels),
        *([tag_head(states, random)] if tag_head else []),
        *([AuxiliaryTrainer(states, classes)] if config.has_auxiliary_tasks and not start else []),
    ]


def _augmented(treebank: Corpus, config: Config, random: Random) -> Corpus:
    if config.substitutions:
        treebank = substituted(treebank, config.substitutions, random)
    return treebank.swapped(word_kinds(treebank), config.swaps, random)
