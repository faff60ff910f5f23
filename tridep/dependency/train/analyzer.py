"""Trains every stage from words to labelled dependency trees."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import COLUMN, Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.task import HeadProbabilities, Task
from tridep.dependency.analyzer import DependencyAnalyzer, tags_of
from tridep.dependency.parser import Parser
from tridep.dependency.rules.rules import Rules
from tridep.dependency.train.calibration import calibrate
from tridep.dependency.train.examples import Examples, TrainingData, list_labels
from tridep.dependency.train.rules import learn_rules
from tridep.kernels.atoms import LEXICON_ATOMS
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
_LEXICON = [COLUMN[atom] for atom in LEXICON_ATOMS]
RAW_BATCH = 500  # sentences
MOST_SILVER = 1_200_000  # words; a linear student holds them in memory, and gains little from more


@dataclass
class Tagged:
    """The stages before the parser, and the data that they give it."""

    lexicon: Lexicon
    tagger: Tagger
    lemmatizer: Lemmatizer | None
    data: TrainingData
    combinations: dict[tuple[str, ...], int]  # of each bundle of tags, and of its beginnings
    rules: Rules | None
    seen: KeyMap | None = None  # the treebank's words, once the lexicon has a teacher's too

    def combine(self, sentences: Sequence[Sentence]) -> I32:
        """A bundle that the treebank lacks gets that of its UPOS and XPOS, or UPOS, or else -1."""
        known = self.combinations
        found = (
            known[tags] if tags in known else known.get(tags[:2], known.get(tags[:1], -1))
            for tags in zip(*tags_of(sentences))
        )
        return np.fromiter(found, np.int32)

    def teach(self, task: Task, run: Run) -> "Tagged":
        """With the task's model-labelled sentences in the data, the lexicon and the tagger.

        The tagger reads them so briefly that its tags for them are much like those of new text.
        """
        if not task.silver:
            return self
        data, tags = self._with_silver(task)
        assert data.silver
        own, size = self.combine(task.train), len(data.train.heads)
        both = Batch.join([data.train.batch, data.silver.batch])
        self.tagger.tagset.mark_combinations(both, np.concatenate([own, tags]))
        lexicon = _jackknifed_lexicon(both, _known(task), run)
        data.train.batch.atoms[:, _LEXICON] = both.atoms[:size, _LEXICON]
        data.silver.batch.atoms[:, _LEXICON] = both.atoms[size:, _LEXICON]
        del both
        mixed, combinations = data.mixed().batch, np.concatenate([*[own] * data.repeats(), tags])
        tagger = retrain_tagger(self.tagger, mixed, combinations, run)
        data.silver.batch.atoms[:] = mixed.atoms[-len(tags) :]
        data.dev = replace(data.dev, batch=_tag(lexicon, tagger, task.dev))
        if task.gold_tags:
            tagger.tagset.mark_combinations(data.silver.batch, tags)
            data.silver.batch["rival"][:] = 0
            tagger.tagset.mark_tags(data.dev.batch, tags_of(task.dev))
        data.raw = _raw_batches(task, lexicon, tagger, run)
        words = np.unique(data.train.batch["lower"])
        seen = KeyMap(words, np.zeros(len(words), np.int32))
        return replace(self, lexicon=lexicon, tagger=tagger, data=data, seen=seen)

    def _with_silver(self, task: Task) -> tuple[TrainingData, I32]:
        """With as much silver data as it may hold, and the teacher's tags for that."""
        parts, probabilities, tags = [], [], []
        for part in task.silver:
            batch = _tag(self.lexicon, self.tagger, part.sentences)
            parts.append(Examples.of(batch, part.sentences, self.data.labels))
            probabilities.append(part.probabilities)
            known = self.combine(part.sentences)
            tags.append(np.where(known < 0, batch["combination"].astype(np.int32), known))
            if sum(map(len, tags)) >= MOST_SILVER:
                break
        data = replace(self.data, silver=Examples.join(parts))
        if None not in probabilities:
            data.silver_probabilities = HeadProbabilities(*map(np.concatenate, zip(*probabilities)))
        return data, np.concatenate(tags)

    def with_parser(self, parser: Parser) -> DependencyAnalyzer:
        if parser.offers("--confidence"):
            parser.calibration = calibrate(parser, self.data.dev)
        labels = self.data.labels
        return DependencyAnalyzer(
            self.lexicon,
            self.tagger,
            self.lemmatizer,
            parser,
            labels,
            seen=self.seen,
            rules=self.rules,
        )


def train_tagging(task: Task, run: Run) -> Tagged:
    start = cast(DependencyAnalyzer | None, task.start)
    known = _known(task)
    forms, tags = column(task.train, "forms"), tags_of(task.train)
    batch = Batch.spell(forms, map(len, task.train))
    tagset, combinations = learn_tagset(batch, tags, start.tagger.tagset if start else None)
    tagset.mark_combinations(batch, combinations)
    earlier = start.lemmatizer if start else None
    lemmatizer = learn_lemmatizer(task.train, tagset, task.sources, earlier)
    lexicon = learn_lexicon(batch, known, slice(None))
    lexicon.look_up(batch)
    look_up_unseen(batch, known)
    old = start.tagger if start else None
    tagger = train_tagger(batch, tagset, combinations, run, old, marks=not task.gold_tags)
    if task.gold_tags:
        tagger = replace(tagger, doubts=[*tagger.doubts[:-1], -1e4])  # the parser has seen no rival
        tagset.mark_combinations(batch, combinations)
        batch["rival"][:] = 0

    dev = _tag(lexicon, tagger, task.dev)
    if task.gold_tags:
        tagset.mark_tags(dev, tags_of(task.dev))
    labels = list_labels(task.train, start.labels if start else ())
    data = TrainingData(
        Examples.of(batch, task.train, labels),
        Examples.of(dev, task.dev, labels),
        labels,
        _raw_batches(task, lexicon, tagger, run),
        start.parser if start else None,
        clusters=task.clusters,
    )
    bundles = Counter(zip(zip(*tags), combinations.tolist())).most_common()[::-1]
    by_tags = {bundle[:size]: number for (bundle, number), _ in bundles for size in (1, 2, 3)}
    rules = learn_rules(task.train, tagset, task.sources.entries, start) if labels[1:] else None
    return Tagged(lexicon, tagger, lemmatizer, data, by_tags, rules)


def train_analyzer(train: TrainParser, task: Task, options: Any, run: Run) -> DependencyAnalyzer:
    run = fitting(run, task)
    tagged = train_tagging(task, run).teach(task, run)
    return tagged.with_parser(train(tagged.data, options, run))


def fitting(run: Run, task: Task) -> Run:
    """The run without the templates for clusters, unless the task has some."""
    return run if task.clusters else replace(run, preset=run.preset.without_clusters())


def _known(task: Task) -> Lexicon | None:
    """What is known of words before the treebank is read."""
    start = cast(DependencyAnalyzer | None, task.start)
    clusters = Lexicon(task.clusters.keys, task.clusters.entries) if task.clusters else None
    return with_listed(start.lexicon if start else clusters, task.sources.entries)


def _jackknifed_lexicon(batch: Batch, known: Lexicon | None, run: Run) -> Lexicon:
    """Leaves in the batch what the other sentences know of each word."""
    lexicon = learn_lexicon(batch, known, slice(None))
    order = run.random("taught lexicon").permutation(len(batch))
    shuffled = batch.take(order)
    look_up_unseen(shuffled, known)
    batch.atoms[batch.rows(order)] = shuffled.atoms
    return lexicon


def _raw_batches(
    task: Task, lexicon: Lexicon, tagger: Tagger, run: Run
) -> Callable[[int], Iterator[Batch]] | None:
    def raw(count: int) -> Iterator[Batch]:
        sample = task.raw.sample(count, run.random("raw")) if task.raw else []
        for first in range(0, len(sample), RAW_BATCH):
            yield _tag(
                lexicon, tagger, [Sentence(forms) for forms in sample[first : first + RAW_BATCH]]
            )

    return raw if task.raw else None


def _tag(lexicon: Lexicon, tagger: Tagger, sentences: Sequence[Sentence]) -> Batch:
    stop_if_cancelled()
    batch = lexicon.encode(column(sentences, "forms"), map(len, sentences))
    tagger.predict(batch)
    return batch
