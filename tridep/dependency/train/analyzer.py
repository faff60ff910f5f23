"""Trains every stage from words to labelled dependency trees."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.task import HeadChances, Task
from tridep.dependency.analyzer import DependencyAnalyzer, tags_of
from tridep.dependency.parser import Parser
from tridep.dependency.train.calibration import calibrate
from tridep.dependency.train.examples import Examples, TrainingData, list_labels
from tridep.kernels.columns import column
from tridep.sentence import Sentence
from tridep.tagger.lemmatizer import Lemmatizer
from tridep.tagger.lexicon import Lexicon
from tridep.tagger.tagger import Tagger
from tridep.tagger.train.lemmatizer import learn_lemmatizer
from tridep.tagger.train.lexicon import learn_lexicon, look_up_unseen, with_listed
from tridep.tagger.train.tagger import retrain_tagger, train_tagger
from tridep.tagger.train.tagset import learn_tagset

TrainParser = Callable[[TrainingData, Any, Run], Parser]
RAW_BATCH = 500  # sentences
MOST_TAUGHT = 1_200_000  # words; a linear student holds them in memory, and gains little from more


@dataclass
class Tagged:
    """The stages before the parser, and the data that they give it."""

    lexicon: Lexicon
    tagger: Tagger
    lemmatizer: Lemmatizer | None
    data: TrainingData
    combinations: dict[tuple[str, ...], int]  # of each bundle of tags, and of its beginnings

    def combine(self, sentences: Sequence[Sentence]) -> I32:
        """A bundle that the treebank lacks gets that of its UPOS and XPOS, or UPOS, or else -1."""
        known = self.combinations
        found = (
            known[tags] if tags in known else known.get(tags[:2], known.get(tags[:1], -1))
            for tags in zip(*tags_of(sentences))
        )
        return np.fromiter(found, np.int32)

    def teach(self, task: Task, run: Run) -> "Tagged":
        """With the task's model-labelled sentences in the data, and a tagger that has read them.

        The parser still learns from the first tagger's tags, whose errors are those of new text.
        """
        if not task.taught:
            return self
        parts, chances, tags = [], [], []
        for lesson in task.taught:
            batch = _tag(self.lexicon, self.tagger, lesson.sentences)
            parts.append(Examples.of(batch, lesson.sentences, self.data.labels))
            chances.append(lesson.chances)
            own = self.combine(lesson.sentences)
            tags.append(np.where(own < 0, batch["combination"].astype(np.int32), own))
            if sum(map(len, tags)) >= MOST_TAUGHT:
                break
        data = replace(self.data, taught=Examples.join(parts))
        del parts
        if None not in chances:
            data.taught_chances = HeadChances(*map(np.concatenate, zip(*chances)))
        combinations = np.concatenate([*[self.combine(task.train)] * data.repeats(), *tags])
        tagger = retrain_tagger(self.tagger, data.mixed().batch, combinations, run)
        if not task.gold_tags:
            data.dev = replace(data.dev, batch=_tag(self.lexicon, tagger, task.dev))
        return replace(self, tagger=tagger, data=data)

    def with_parser(self, parser: Parser) -> DependencyAnalyzer:
        if parser.offers("--confidence"):
            parser.calibration = calibrate(parser, self.data.dev)
        labels = self.data.labels
        return DependencyAnalyzer(self.lexicon, self.tagger, self.lemmatizer, parser, labels)


def train_tagging(task: Task, run: Run) -> Tagged:
    start = cast(DependencyAnalyzer | None, task.start)
    clusters = Lexicon(task.clusters.keys, task.clusters.entries) if task.clusters else None
    known = with_listed(start.lexicon if start else clusters, task.sources.entries)
    forms, tags = column(task.train, "forms"), tags_of(task.train)
    batch = Batch.spell(forms, map(len, task.train))
    tagset, combinations = learn_tagset(batch, tags, start.tagger.tagset if start else None)
    tagset.mark_combinations(batch, combinations)
    earlier = start.lemmatizer if start else None
    lemmatizer = learn_lemmatizer(task.train, tagset, task.sources, earlier)
    lexicon = learn_lexicon(batch, known, slice(None))
    lexicon.look_up(batch)
    look_up_unseen(batch, known)
    tagger = train_tagger(batch, tagset, combinations, run, start.tagger if start else None)
    if task.gold_tags:
        tagger = replace(tagger, doubts=[*tagger.doubts[:-1], -1e4])  # the parser has seen no rival
        tagset.mark_combinations(batch, combinations)
        batch["rival"][:] = 0

    def raw(count: int) -> Iterator[Batch]:
        sample = task.raw.sample(count, run.random("raw")) if task.raw else []
        for first in range(0, len(sample), RAW_BATCH):
            yield _tag(
                lexicon, tagger, [Sentence(forms) for forms in sample[first : first + RAW_BATCH]]
            )

    dev = _tag(lexicon, tagger, task.dev)
    if task.gold_tags:
        tagset.mark_tags(dev, tags_of(task.dev))
    labels = list_labels(task.train, start.labels if start else ())
    data = TrainingData(
        Examples.of(batch, task.train, labels),
        Examples.of(dev, task.dev, labels),
        labels,
        raw if task.raw else None,
        start.parser if start else None,
    )
    bundles = Counter(zip(zip(*tags), combinations.tolist())).most_common()[::-1]
    by_tags = {bundle[:size]: number for (bundle, number), _ in bundles for size in (1, 2, 3)}
    return Tagged(lexicon, tagger, lemmatizer, data, by_tags)


def train_analyzer(train: TrainParser, task: Task, options: Any, run: Run) -> DependencyAnalyzer:
    run = fitting(run, task)
    tagged = train_tagging(task, run).teach(task, run)
    return tagged.with_parser(train(tagged.data, options, run))


def fitting(run: Run, task: Task) -> Run:
    """The run without the templates for clusters, unless the task has some."""
    return run if task.clusters else replace(run, preset=run.preset.without_clusters())


def _tag(lexicon: Lexicon, tagger: Tagger, sentences: Sequence[Sentence]) -> Batch:
    stop_if_cancelled()
    batch = lexicon.encode(column(sentences, "forms"), map(len, sentences))
    tagger.predict(batch)
    return batch
