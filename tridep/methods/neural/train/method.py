"""The method `neural`: networks that tag and parse, beside the linear models of `svm`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.core.train.tables import new_table
from tridep.core.train.task import HeadChances, Task
from tridep.dependency.graph_parser import OVERHANG, GraphParser, PartWeights, Pruner
from tridep.dependency.train.analyzer import Tagged, fitting, train_tagging
from tridep.dependency.train.calibration import calibrate
from tridep.dependency.train.examples import Examples
from tridep.errors import UsageError
from tridep.heads.tags import TagHead
from tridep.heads.train.tags import TagTrainer
from tridep.kernels.columns import column
from tridep.kernels.neural.products import PANEL
from tridep.methods.neural.analyzer import NeuralAnalyzer
from tridep.methods.neural.parser import NetworkParser
from tridep.methods.neural.train.parser import joined
from tridep.methods.neural.train.training_set import Part, training_set
from tridep.methods.svm.train import method as svm
from tridep.nn.network import Network
from tridep.nn.train.config import CONFIGS, Config
from tridep.nn.train.loop import Random, Trained, TrainingSet, ensemble_of, train_network
from tridep.nn.train.sources import VectorSource, resumed_source
from tridep.sentence import Sentence

MOST_SIZE = 1024


@dataclass(frozen=True)
class Options(svm.Options):
    """The inherited ones are for the linear parser."""

    size: int | None = field(
        default=None, metadata={"help": "the width of an LSTM's state (default: by the preset)"}
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.size is not None and self.size not in range(PANEL, MOST_SIZE + 1, PANEL):
            raise UsageError(f"--size takes a multiple of {PANEL}, up to {MOST_SIZE}.")


def train(task: Task, options: Options, run: Run) -> NeuralAnalyzer:
    run = fitting(run, task)
    start = task.start if isinstance(task.start, NeuralAnalyzer) else None
    source = resumed_source(start.parser.ensemble.pretrained) if start else task.pretrained
    if source:  # an encoder reads dev along with the treebank
        source.number([sentence.forms for sentence in (*task.train, *task.dev)], run)
    is_contextual = bool(source and source.is_contextual)
    config = CONFIGS["encoder" if is_contextual else "student" if task.taught else "accurate"]
    config = replace(config, size=options.size or config.size)
    has_linear = start.parser.labeller is not None if start else bool(config.weight)
    if not (has_linear or task.gold_tags):
        run = replace(run, preset=replace(run.preset, tagger=[]))
    tagged = train_tagging(task, run)

    data = replace(tagged.data, start=_linear_part(start.parser, run) if start else None)
    jobs: list[Any] = _networks(task, tagged, source, config, start, run)
    jobs.append(partial(svm.train_lean, data, options, run) if has_linear else lambda: None)
    *trained, linear = run_all(jobs, run.threads)
    parser = joined(ensemble_of(trained, source), linear, len(data.labels), config.weight)
    tag_weight = config.tag_weight
    if start:
        old, tag_weight = start.parser, start.tag_weight
        parser = replace(parser, arc_weight=old.arc_weight, label_weight=old.label_weight)
    analyzer = NeuralAnalyzer(
        tagged.lexicon, tagged.tagger, tagged.lemmatizer, parser, data.labels, tag_weight
    )
    dev = Examples.of(analyzer.tag(task.dev, not task.gold_tags), task.dev, data.labels)
    parser.calibration = calibrate(parser, dev)
    return analyzer


def _networks(
    task: Task,
    tagged: Tagged,
    source: VectorSource | None,
    config: Config,
    start: NeuralAnalyzer | None,
    run: Run,
) -> list[Callable[[], Trained]]:
    """The training of each: anew, or going on from one of the `start`."""
    if start is None:
        data = _training_set(task, tagged, source, None, run)
        train = partial(train_network, data, data.schedule(config), run)
        return [partial(train, slot) for slot in range(config.networks)]
    ensemble, jobs = start.parser.ensemble, list[Callable[[], Trained]]()
    for slot, network in enumerate(ensemble.networks):
        own = source if ensemble.reads_pretrained(slot) else None
        data = _training_set(task, tagged, own, network, run)
        schedule = data.schedule(config).resumed(run.pace)
        jobs.append(partial(train_network, data, schedule, run, slot, network))
    return jobs


def _training_set(
    task: Task, tagged: Tagged, source: VectorSource | None, start: Network | None, run: Run
) -> TrainingSet:
    tagset, labels = tagged.tagger.tagset, tagged.data.labels
    old = start.head(TagHead) if start else None
    reads_tags = old is None if start else task.gold_tags

    def tag_head(states: int, random: Random) -> TagTrainer:
        earlier = (old, task.start.tagger.tagset) if old else None  # type: ignore[union-attr]
        return TagTrainer(states, tagset, random, earlier)

    def part(examples: Examples, sentences: list[Sentence], soft: HeadChances | None) -> Part:
        forms = [sentence.forms for sentence in sentences]
        return Part(examples, tagged.combine(sentences), lambda of: of.number(forms, run), soft)

    def silver() -> Iterator[Part]:
        for sentences, soft in task.taught:
            stop_if_cancelled()
            batch = tagged.lexicon.encode(column(sentences, "forms"), map(len, sentences))
            if reads_tags:
                tagset.mark_combinations(batch, tagged.combine(sentences))
            yield part(Examples.of(batch, sentences, labels), sentences, soft)

    gold, head = part(tagged.data.train, task.train, None), None if reads_tags else tag_head
    return training_set(gold, silver if task.taught else None, labels, source, head, start, run)


def _linear_part(parser: NetworkParser, run: Run) -> GraphParser | None:
    """The linear parser to go on from. Its pruner served only in training, and starts anew."""
    if parser.labeller is None:
        return None
    blank = PartWeights(run.preset.pruner, new_table(1 << 18, OVERHANG, 19).astype(np.int16), 1.0)
    pruner = Pruner(blank, run.preset.heads, run.preset.margin)
    return GraphParser(pruner, parser.parts, parser.labeller)


METHOD = Method("neural", Options, train, networks=True, refits=True, resumes=True)
