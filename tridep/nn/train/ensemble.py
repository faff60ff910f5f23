"""From a task to the training of each network of an ensemble, whatever its heads."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.nn.ensemble import Ensemble
from tridep.nn.network import Network
from tridep.nn.train.config import CONFIGS, Config
from tridep.nn.train.corpus import Corpus
from tridep.nn.train.features import Features
from tridep.nn.train.head import Targets
from tridep.nn.train.loop import Trained, TrainingSet, train_network
from tridep.nn.train.sources import VectorSource, resumed_source

COUNTED_PARTS = 200  # of the silver data, which decide the features that get embeddings


class Part(NamedTuple):
    """Some sentences, and their targets. `numbers` gives each word's number in a source."""

    batch: Batch
    targets: Targets
    numbers: Callable[[VectorSource], I32]

    @classmethod
    def of(cls, batch: Batch, forms: Sequence[list[str]], targets: Targets, run: Run) -> "Part":
        return cls(batch, targets, lambda source: source.number(forms, run))


def training_set(
    templates: list[str],
    gold: list[Part],
    silver: Callable[[], Iterator[Part]] | None,
    source: VectorSource | None,
    start: Network | None,
) -> TrainingSet:
    """As yet without heads. A network to go on from keeps its own templates and features."""
    counted: Iterable[Part] = chain(gold, islice(silver(), COUNTED_PARTS) if silver else ())
    features = Features(
        start.embeddings.templates if start else templates,
        (part.batch for part in counted),
        start.embeddings.keys if start else np.empty(0, np.uint32),
    )

    def corpus(part: Part) -> Corpus:
        columns = {"features": features.rows(part.batch), **part.targets}
        columns |= {"pretrained": part.numbers(source)} if source else {}
        return Corpus(part.batch.lengths, columns)

    own, others = Corpus.join(map(corpus, gold)), silver and Corpus.join(map(corpus, silver()))
    return TrainingSet(own, others, features, source)


def source_for(
    task: Task, start: Ensemble | None, sentences: list[list[str]], run: Run
) -> VectorSource | None:
    """An encoder reads the `sentences` now, and once."""
    source = resumed_source(start.pretrained) if start else task.pretrained
    if source:
        source.number(sentences, run)
    return source


def network_jobs(
    data: Callable[[VectorSource | None, Network | None], TrainingSet],
    source: VectorSource | None,
    config: Config,
    start: Ensemble | None,
    run: Run,
    first_slot: int = 0,
) -> list[Callable[[], Trained]]:
    """The training of each network: anew, or going on from one of the `start`."""
    if start is None:
        shared = data(source, None)
        train = partial(train_network, shared, shared.schedule(config), run)
        return [partial(train, first_slot + slot) for slot in range(config.networks)]
    jobs: list[Callable[[], Trained]] = []
    for slot, network in enumerate(start.networks):
        own = data(source if start.reads_pretrained(slot) else None, network)
        kind = config if own.source or not source else CONFIGS["accurate"]
        schedule = own.schedule(kind).resumed(own.gold.words, run.pace)
        jobs.append(partial(train_network, own, schedule, run, slot, network))
    return jobs
