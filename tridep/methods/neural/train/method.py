"""The method `neural`: networks that tag and parse, beside the linear models of `svm`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap
from typing import Any

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch
from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.core.train.tables import new_table
from tridep.core.train.task import HeadProbabilities, Task
from tridep.dependency.analyzer import ThreadStages
from tridep.dependency.graph_parser import OVERHANG, GraphParser, PartWeights, Pruner
from tridep.dependency.parser import UNKNOWN
from tridep.dependency.train.analyzer import Tagged, fitting, train_tagging
from tridep.dependency.train.calibration import calibrate
from tridep.dependency.train.examples import Examples
from tridep.heads.tags import TagHead
from tridep.heads.train.tags import TagTrainer
from tridep.kernels.columns import column
from tridep.kernels.forms import Forms
from tridep.methods.neural.analyzer import NeuralAnalyzer
from tridep.methods.neural.parser import NetworkParser
from tridep.methods.neural.train.parser import joined
from tridep.methods.neural.train.training_set import for_trees, templates_for, tree_targets
from tridep.methods.span.analyzer import text_forms
from tridep.methods.span.train.method import calibrate_phrases
from tridep.methods.span.train.phrases import Inventory
from tridep.methods.span.train.substitution import augmented
from tridep.methods.svm.train import method as svm
from tridep.nn.network import Network
from tridep.nn.train.config import NetworkOptions
from tridep.nn.train.ensemble import Part, network_jobs, source_for, training_set
from tridep.nn.train.loop import Trained, TrainingSet, ensemble_of
from tridep.nn.train.sources import VectorSource
from tridep.sentence import Sentence

# For a language that the encoder hardly knows, networks that do without it join the others.
# They alone then tag, which they do better.
LEAST_HELP = 0.18  # the share of the linear parser's wrong heads that a helpful encoder saves
PLAIN_NETWORKS, MIXED_WEIGHT, MIXED_TAGS = 2, 2.5, 7.0


@dataclass(frozen=True)
class Options(NetworkOptions, svm.Options):
    """Those of `svm` are for the linear parser."""

    def __post_init__(self) -> None:
        NetworkOptions.__post_init__(self)
        svm.Options.__post_init__(self)


def train(task: Task, options: Options, run: Run) -> NeuralAnalyzer:
    run = fitting(run, task)
    start = task.start if isinstance(task.start, NeuralAnalyzer) else None
    ensemble = start.parser.ensemble if start else None
    forms = [s.forms for s in (*task.train, *task.dev)] + [*map(text_forms, task.phrases)]
    source = source_for(task, ensemble, forms, run)
    is_student = start.parser.labeller is None if start else bool(task.silver)
    config = options.config(bool(source and source.is_contextual), is_student)
    has_linear = start.parser.labeller is not None if start else bool(config.weight)
    if not (has_linear or task.gold_tags):
        run = replace(run, preset=replace(run.preset, tagger=[]))
    tagged = train_tagging(task, run)

    data = replace(tagged.data, start=_linear_part(start.parser, run) if start else None)
    old_phrases = start.phrases if start else None
    inventory = Inventory.of(task.phrases, old_phrases) if task.phrases or old_phrases else None
    for_network = partial(_training_set, task, tagged, inventory, run)
    jobs: list[Any] = network_jobs(for_network, source, config, ensemble, run)
    jobs.append(partial(svm.train_lean, data, options, run) if has_linear else lambda: None)
    *trained, linear = run_all(jobs, run.threads)
    parser = joined(ensemble_of(trained, source), linear, len(data.labels), config.weight)
    tag_weight = config.tag_weight
    if not start and parser.ensemble.encoder() and not _helps(parser, linear, data.dev, task.dev):
        plain = replace(options.config(False, False), networks=PLAIN_NETWORKS)
        jobs = network_jobs(for_network, None, plain, None, run, len(trained))
        ensemble = ensemble_of([*map(_without_tags, trained), *run_all(jobs, run.threads)], source)
        parser, tag_weight = joined(ensemble, linear, len(data.labels), MIXED_WEIGHT), MIXED_TAGS
    if start:
        old, tag_weight = start.parser, start.tag_weight
        parser = replace(parser, arc_weight=old.arc_weight, label_weight=old.label_weight)
    analyzer = NeuralAnalyzer(
        tagged.lexicon,
        tagged.tagger,
        tagged.lemmatizer,
        parser,
        data.labels,
        tag_weight,
        inventory.parser if inventory else None,
        rules=tagged.rules,
    )
    dev = Examples.of(analyzer.tag(task.dev, not task.gold_tags), task.dev, data.labels)
    parser.calibration = calibrate(parser, dev)
    if inventory and task.phrases_dev:
        calibrate_phrases(inventory, task.phrases_dev, partial(_decode, analyzer))
    return analyzer


def _helps(
    parser: NetworkParser, linear: GraphParser, dev: Examples, sentences: list[Sentence]
) -> bool:
    batch = parser.ensemble.attach(Forms(column(sentences, "forms")), dev.batch)
    ours, theirs = (
        np.count_nonzero((each.parse(batch).heads != dev.heads) & (dev.heads != UNKNOWN))
        for each in (joined(parser.ensemble, None, parser.label_count), linear)
    )
    return bool(ours <= (1 - LEAST_HELP) * theirs)


def _without_tags(trained: Trained) -> Trained:
    heads = [head for head in trained.network.heads if not isinstance(head, TagHead)]
    return trained._replace(network=replace(trained.network, heads=heads))


def _decode(analyzer: NeuralAnalyzer, forms: list[str], offsets: I32) -> tuple[I32, I32, F32]:
    found = []

    def decode(batch: Batch, stages: ThreadStages) -> None:
        found.append(analyzer.decode_phrases(batch, stages, True))

    analyzer.annotate(Forms(forms), offsets, decode)
    return found[0]


def _training_set(
    task: Task,
    tagged: Tagged,
    inventory: Inventory | None,
    run: Run,
    source: VectorSource | None,
    start: Network | None,
) -> TrainingSet:
    """With an `inventory`, the network has a head for phrases too."""
    tagset, labels = tagged.tagger.tagset, tagged.data.labels
    old = start.head(TagHead) if start else None
    reads_tags = old is None if start else task.gold_tags

    def part(
        examples: Examples, sentences: Sequence[Sentence], soft: HeadProbabilities | None
    ) -> Part:
        targets = tree_targets(examples, tagged.combine(sentences), soft)
        targets = {**targets, **(inventory.targets(sentences) if inventory else {})}
        return Part.of(examples.batch, [sentence.forms for sentence in sentences], targets, run)

    def unseen(sentences: Sequence[Sentence], soft: HeadProbabilities | None = None) -> Part:
        stop_if_cancelled()
        batch = tagged.lexicon.encode(column(sentences, "forms"), map(len, sentences))
        if reads_tags and (tags := tagged.combine(sentences)).min() >= 0:
            tagset.mark_combinations(batch, tags)
        elif reads_tags:
            tagged.tagger.predict(batch)
        return part(Examples.of(batch, sentences, labels), sentences, soft)

    gold = [part(tagged.data.train, task.train, None)]
    if task.phrases:
        gold.append(unseen([Sentence(text_forms(s), tree=s.tree) for s in task.phrases]))
    silver = partial(starmap, unseen, task.silver) if task.silver else None
    data = training_set(templates_for(gold[0].batch, reads_tags, run), gold, silver, source, start)
    data = for_trees(data, len(labels), start)
    if not reads_tags:
        earlier = (old, task.start.tagger.tagset) if old else None  # type: ignore[union-attr]
        data.heads.append(
            lambda states, own, random: TagTrainer(states, tagset, own.tag_losses, random, earlier)
        )
    if inventory:
        data.heads.append(partial(inventory.trainer, start))
        data.augments.append(augmented)
    return data


def _linear_part(parser: NetworkParser, run: Run) -> GraphParser | None:
    """The linear parser to go on from. Its pruner served only in training, and starts anew."""
    if parser.labeller is None:
        return None
    blank = PartWeights(run.preset.pruner, new_table(1 << 18, OVERHANG, 19).astype(np.int16), 1.0)
    pruner = Pruner(blank, run.preset.heads, run.preset.margin)
    return GraphParser(pruner, parser.parts, parser.labeller)


METHOD = Method("neural", Options, train, networks=True, refits=True, resumes=True)
