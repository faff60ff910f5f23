"""`--preset accurate` and `best`: a network that tags and parses, beside the linear models."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tridep.arrays import F32
from tridep.core.train.run import Run, run_all
from tridep.core.train.tables import new_table
from tridep.core.train.task import Task
from tridep.dependency.graph_parser import OVERHANG, GraphParser, PartWeights, Pruner
from tridep.dependency.parser import UNKNOWN
from tridep.dependency.train.analyzer import Tagged, TrainParser, fitting, train_tagging
from tridep.dependency.train.calibration import calibrate
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.kernels.columns import column
from tridep.neural.analyzer import NeuralAnalyzer
from tridep.neural.network import BiLstm
from tridep.neural.parser import NetworkParser
from tridep.neural.train.course import make_course
from tridep.neural.train.network import Course, train_network
from tridep.neural.train.parser import blended, train_second
from tridep.neural.train.plan import Plan
from tridep.neural.train.sources import resumed_source
from tridep.neural.train.weighing import right_words, weighed_like, weighed_on_dev
from tridep.sentence import Sentence

TRIED = 2  # networks on an encoder, which show what it is worth
LEAST_HELP = 0.18  # the share of the linear parser's wrong heads that a helpful encoder saves

Trained = tuple[BiLstm, F32 | None]
Training = Callable[[], Any]


def train_neural_analyzer(
    train_linear: TrainParser, task: Task, options: Any, run: Run
) -> NeuralAnalyzer:
    run = fitting(run, task)
    start = task.start if isinstance(task.start, NeuralAnalyzer) else None
    source = resumed_source(start.parser.network.outside) if start else task.outside
    if source:
        source.number([sentence.forms for sentence in (*task.train, *task.dev)], run)
    tagged = train_tagging(task, run)
    data = replace(tagged.data, start=_linear_part(start.parser, run) if start else None)
    course = make_course(task, tagged, source, start, run)
    linear = partial(train_linear, data, options, run)
    if start:
        parser = _resumed(start.parser, course, linear if data.start else _none, data, run)
    elif task.taught:  # such a network is so far ahead of the linear parser that it goes alone
        parser = _joined(course, [train_network(course, course.plan(), run)], None, None, data)
    else:
        second = _none if task.gold_tags else partial(train_second, data, run, None)
        parser = _fresh(course, linear, second, data, task, run)
    del course
    tagger = tagged.tagger
    if parser.labeller is None and parser.network.tag_columns:
        tagger = replace(tagger, passes=tagger.passes[:1], doubts=tagger.doubts[:1])
    analyzer = NeuralAnalyzer(tagged.lexicon, tagger, tagged.lemmatizer, parser, data.labels, 1.0)
    analyzer = weighed_like(analyzer, start) if start else weighed_on_dev(analyzer, task)
    if task.taught:
        choices = analyzer, _after_last_pass(analyzer, replace(task, taught=()), tagged, run)
        analyzer = max(choices, key=lambda choice: sum(right_words(choice, task)))
    dev = Examples.of(analyzer.tag(task.dev, not task.gold_tags), task.dev, data.labels)
    analyzer.parser.calibration = calibrate(analyzer.parser, dev)
    return analyzer


def _fresh(
    course: Course, linear: Training, second: Training, data: TrainingData, task: Task, run: Run
) -> NetworkParser:
    """An encoder gets several networks. If it helps little, `accurate`'s take the later places."""
    plan = course.plan()
    tasks: list[Training] = [
        partial(train_network, course, plan, run, None, slot) for slot in range(plan.networks)
    ]
    if not (course.source and course.source.is_contextual):
        tasks += [linear, second if plan.has_second else _none]
        *alike, graph, small = run_all(tasks, run.threads)
        return _joined(course, alike, graph, small, data)
    *tried, graph = run_all([*tasks[:TRIED], linear], run.threads)
    if _helps(_joined(course, tried, None, None, data), graph, data.dev, task.dev):
        return _joined(course, tried + run_all(tasks[TRIED:], run.threads), graph, None, data)
    plain = replace(course, source=None)
    later = range(TRIED, plan.networks)
    tasks = [partial(train_network, plain, plain.plan(), run, None, slot) for slot in later]
    tasks.append(second)
    *others, small = run_all(tasks, run.threads)
    blind = [(network, np.zeros_like(tried[0][1])) for network, _ in others]
    return _joined(course, tried + blind, graph, small, data)


def _resumed(
    old: NetworkParser, course: Course, linear: Training, data: TrainingData, run: Run
) -> NetworkParser:
    plan = course.plan().resumed()
    tasks: list[Training] = [
        partial(train_network, course, plan, run, network, slot)
        for slot, network in enumerate(old.alike)
    ]
    tasks += [linear, partial(train_second, data, run, old.second) if old.second else _none]
    *trained, graph, small = run_all(tasks, run.threads)
    return _joined(course, trained, graph, small, data)


def _after_last_pass(
    student: NeuralAnalyzer, task: Task, tagged: Tagged, run: Run
) -> NeuralAnalyzer:
    """Raw text is seldom of the treebank's own kind, so a student ends on the treebank."""
    network = student.parser.network
    course = make_course(task, tagged, resumed_source(network.outside), student, run)
    trained = train_network(course, Plan.last_pass(len(course.treebank.labels)), run, network)
    return replace(student, parser=_joined(course, [trained], None, None, tagged.data))


def _none() -> None:
    return None


def _joined(
    course: Course,
    trained: list[Trained],
    linear: GraphParser | None,
    second: BiLstm | None,
    data: TrainingData,
) -> NetworkParser:
    (network, *peers), projections = zip(*trained)
    if course.source:
        network = replace(network, outside=course.source.finish(np.hstack(projections)))
    return replace(blended(network, linear, len(data.labels), peers), second=second)


def _helps(
    networks: NetworkParser, linear: GraphParser, dev: Examples, sentences: list[Sentence]
) -> bool:
    assert networks.network.outside
    batch = networks.network.outside.attach(column(sentences, "forms"), dev.batch)
    ours, theirs = (
        np.count_nonzero((parser.parse(batch).heads != dev.heads) & (dev.heads != UNKNOWN))
        for parser in (networks, linear)
    )
    return bool(ours <= (1 - LEAST_HELP) * theirs)


def _linear_part(parser: NetworkParser, run: Run) -> GraphParser | None:
    """The linear parser to go on from. Its pruner served only in training, and starts anew."""
    if parser.labeller is None:
        return None
    blank = PartWeights(run.preset.pruner, new_table(1 << 18, OVERHANG, 19).astype(np.int16), 1.0)
    pruner = Pruner(blank, run.preset.heads, run.preset.margin)
    return GraphParser(pruner, parser.parts, parser.labeller)
