"""`--preset accurate` and `best`: a network that tags and parses, beside the linear models."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.core.train.tables import new_table
from tridep.core.train.task import Lesson, Task
from tridep.dependency.graph_parser import OVERHANG, GraphParser, PartWeights, Pruner
from tridep.dependency.train.analyzer import Tagged, TrainParser, fitting, train_tagging
from tridep.dependency.train.calibration import calibrate
from tridep.dependency.train.examples import Examples
from tridep.kernels.columns import column
from tridep.neural.analyzer import NeuralAnalyzer
from tridep.neural.network import BiLstm
from tridep.neural.parser import NetworkParser
from tridep.neural.train.corpus import Corpus, Features
from tridep.neural.train.network import Classes, Course, train_network
from tridep.neural.train.parser import SPELLING, TAGS, blended, train_second, without_tags
from tridep.neural.train.sources import Source, resumed_source
from tridep.neural.train.weighing import weighed_like, weighed_on_dev
from tridep.tagger.train.tagger import right_classes
from tridep.tagger.train.tagset import class_names

COUNTED_LESSONS = 200  # that decide which features get embeddings


def train_neural_analyzer(
    train_linear: TrainParser, task: Task, options: Any, run: Run
) -> NeuralAnalyzer:
    """A network that has had a teacher is so far ahead of the linear parser that it goes alone."""
    run = fitting(run, task)
    start = task.start if isinstance(task.start, NeuralAnalyzer) else None
    source = resumed_source(start.parser.network.outside) if start else task.outside
    if source:
        source.number([sentence.forms for sentence in (*task.train, *task.dev)], run)
    tagged = train_tagging(task, run)
    data = replace(tagged.data, start=_linear_part(start.parser, run) if start else None)
    is_alone = bool(task.taught) or (start is not None and data.start is None)
    earlier = start.parser.second if start else None
    needs_none = is_alone or task.gold_tags or (source and source.is_contextual)
    has_second = earlier if start else not needs_none
    course = _course(task, tagged, source, start, run)
    plan = course.plan()
    starts: Sequence[BiLstm | None] = start.parser.alike if start else [None] * plan.networks
    tasks: list[Any] = [
        *(partial(train_network, course, plan, run, old, slot) for slot, old in enumerate(starts)),
        (lambda: None) if is_alone else partial(train_linear, data, options, run),
        partial(train_second, data, run, earlier) if has_second else lambda: None,
    ]
    *trained, linear, second = run_all(tasks, run.threads)
    (network, *peers), projections = zip(*trained)
    del course, tasks
    if source:
        network = replace(network, outside=source.finish(np.hstack(projections)))
    parser = replace(blended(network, linear, len(data.labels), peers), second=second)
    tagger = tagged.tagger
    if is_alone and network.tag_columns:
        tagger = replace(tagger, passes=tagger.passes[:1], doubts=tagger.doubts[:1])
    analyzer = NeuralAnalyzer(tagged.lexicon, tagger, tagged.lemmatizer, parser, data.labels, 1.0)
    analyzer = weighed_like(analyzer, start) if start else weighed_on_dev(analyzer, task)
    dev = Examples.of(analyzer.tag(task.dev, not task.gold_tags), task.dev, data.labels)
    analyzer.parser.calibration = calibrate(analyzer.parser, dev)
    return analyzer


def _course(
    task: Task, tagged: Tagged, source: Source | None, start: NeuralAnalyzer | None, run: Run
) -> Course:
    earlier, labels = start.parser.network if start else None, tagged.data.labels
    reads_tags = not earlier.tag_columns if earlier else task.gold_tags
    templates = run.preset.usable(SPELLING) + TAGS * reads_tags
    templates += ["w.listed"] * bool(task.sources.entries)

    def examples(lesson: Lesson) -> Examples:
        stop_if_cancelled()
        sentences = lesson.sentences
        batch = tagged.lexicon.encode(column(sentences, "forms"), map(len, sentences))
        if reads_tags:
            tagged.tagger.tagset.mark_combinations(batch, tagged.combine(sentences))
        return Examples.of(batch, sentences, labels)

    def corpus(examples: Examples, lesson: Lesson) -> Corpus:
        tags = tagged.combine(lesson.sentences)
        outside = source.number([s.forms for s in lesson.sentences], run) if source else tags
        return Corpus.of(examples, features, outside, tags, lesson.chances)

    counted: Iterator[Examples] = map(examples, islice(task.taught, COUNTED_LESSONS))
    features = Features(
        earlier.templates if earlier else templates,
        (each.batch for each in chain([tagged.data.train], counted)),
        earlier.keys if earlier else np.empty(0, np.uint32),
    )
    treebank = corpus(tagged.data.train, Lesson(task.train, None))
    parts = [corpus(examples(lesson), lesson) for lesson in task.taught]
    taught = Corpus.join(parts) if parts else None
    del parts
    classes = without_tags(len(labels)) if reads_tags else _classes(tagged, start)
    return Course(treebank, taught, features, classes, source)


def _classes(tagged: Tagged, start: NeuralAnalyzer | None) -> Classes:
    tagset = tagged.tagger.tagset
    tags = right_classes(tagset, np.arange(len(tagset.combinations), dtype=np.int32))
    classes = Classes(len(tagged.data.labels) - 1, tagset.groups, tags)
    if start:
        old = {name: c for c, name in enumerate(class_names(start.tagger.tagset.decisions))}
        classes.earlier_tags = np.array([old.get(n, -1) for n in class_names(tagset.decisions)])
    return classes


def _linear_part(parser: NetworkParser, run: Run) -> GraphParser | None:
    """The linear parser to go on from. Its pruner served only in training, and starts anew."""
    if parser.labeller is None:
        return None
    blank = PartWeights(run.preset.pruner, new_table(1 << 18, OVERHANG, 19).astype(np.int16), 1.0)
    pruner = Pruner(blank, run.preset.heads, run.preset.margin)
    return GraphParser(pruner, parser.parts, parser.labeller)
