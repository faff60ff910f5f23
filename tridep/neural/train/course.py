"""What the network that tags and parses learns from: the treebank, and any teacher's lessons."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.task import Lesson, Task
from tridep.dependency.train.analyzer import Tagged
from tridep.dependency.train.examples import Examples
from tridep.kernels.columns import column
from tridep.neural.analyzer import NeuralAnalyzer
from tridep.neural.train.corpus import Corpus, Features
from tridep.neural.train.network import Classes, Course
from tridep.neural.train.parser import SPELLING, TAGS, without_tags
from tridep.neural.train.sources import Source
from tridep.tagger.train.tagger import right_classes
from tridep.tagger.train.tagset import class_names

COUNTED_LESSONS = 200  # that decide which features get embeddings


def make_course(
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
    parts = (corpus(examples(lesson), lesson) for lesson in task.taught)
    taught = Corpus.join(parts) if task.taught else None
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
