"""`--raw` for the default method: word clusters, then trees from a teacher. Dev decides."""

from bisect import bisect
from dataclasses import replace
from itertools import accumulate
from typing import Any

from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.analyzer import DependencyAnalyzer
from tridep.dependency.parser import Parser
from tridep.dependency.train.analyzer import Tagged, TrainParser, train_analyzer, train_tagging
from tridep.dependency.train.examples import Examples
from tridep.distill.teacher import label_raw, train_teacher
from tridep.errors import warn
from tridep.metrics import paired_p_value
from tridep.progress import Progress
from tridep.sentence import Sentence

RAW_PER_WORD = 45  # raw words to label for each word of the treebank
MOST_RAW = 750_000  # words
SHORT_SENTENCE = 10  # words, fewer than the mean of most text
TRIAL = 0.2  # of the effort
DOUBT = 0.3  # a step is undone if it loses on dev with a p-value below this


def learn_from_raw(
    task: Task, train: TrainParser, options: Any, run: Run, is_trial: bool
) -> tuple[DependencyAnalyzer, Task]:
    """The best model, and the task that gives it. `task` comes with its clusters.

    A trial spends less on teaching, since `teach_again` is to follow on the whole treebank.
    """
    assert task.raw
    plain = replace(task, clusters=None)
    best = train_analyzer(train, plain, options, run), plain
    tagged = train_tagging(task, run)
    clustered = tagged.with_parser(train(tagged.data, options, run))
    if _holds_up(clustered, best[0], task, "word clusters", run):
        best = clustered, task
    lessons = _lessons(task, tagged, clustered.parser, run, TRIAL if is_trial else 1.0)
    taught = replace(task, taught=lessons)
    tagged = tagged.teach(taught, run)
    student = tagged.with_parser(train(tagged.data, options, run))
    if _holds_up(student, best[0], task, f"{len(lessons):,} parsed raw sentences", run):
        best = student, taught
    if best[1] is plain:
        warn(f"{task.raw.name} did not help on dev and was left out. Try text like the treebank's.")
    return best


def teach_again(task: Task, train: TrainParser, options: Any, run: Run) -> Task:
    """The task with its raw text labelled anew, by a teacher that has read all of `task.train`."""
    tagged = train_tagging(task, run)
    return replace(task, taught=_lessons(task, tagged, train(tagged.data, options, run), run, 1.0))


def _lessons(task: Task, tagged: Tagged, parser: Parser, run: Run, effort: float) -> list[Sentence]:
    assert task.raw
    words = int(effort * min(MOST_RAW, RAW_PER_WORD * sum(map(len, task.train))))
    raw = task.raw.sample(1 + words // SHORT_SENTENCE, run.random("raw"))
    raw = raw[: 1 + bisect(list(accumulate(map(len, raw))), words)]
    return label_raw(raw, train_teacher(task, tagged, parser, run, effort), run)


def _holds_up(
    new: DependencyAnalyzer, old: DependencyAnalyzer, task: Task, step: str, run: Run
) -> bool:
    """A small dev set is noisy, and each step mostly helps, so only a clear loss counts."""
    now, before = (_right_words(model, task.dev, task.gold_tags) for model in (new, old))
    holds = sum(now) >= sum(before) or paired_p_value(now, before) > DOUBT
    words = sum(map(len, task.dev)) / 100
    change = f"dev LAS goes from {sum(before) / words:.2f} to {sum(now) / words:.2f}"
    run.report(
        Progress("raw text", 1, 1, f"With {step}, {change}: {'kept' if holds else 'undone'}.")
    )
    return holds


def _right_words(model: DependencyAnalyzer, dev: list[Sentence], gold_tags: bool) -> list[int]:
    batch = model.tag(dev, retag=not gold_tags)
    gold = Examples.of(batch, dev, model.labels)
    trees = model.parser.parse(batch)
    right = (trees.heads == gold.heads) & (trees.labels == gold.labels)
    return [int(right[batch.span(i)].sum()) for i in range(len(batch))]
