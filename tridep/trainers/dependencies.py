"""Trains every stage from words to labelled dependency trees."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tridep.features.batch import Batch
from tridep.pipeline.dependencies import DependencyAnalyzer, column, tags_of
from tridep.pipeline.graph_parser import GraphParser
from tridep.pipeline.lemmatizer import Lemmatizer
from tridep.pipeline.lexicon import Lexicon
from tridep.pipeline.parser import Parser
from tridep.pipeline.tagger import Tagger
from tridep.sentence import Sentence
from tridep.trainers.calibration import calibrate
from tridep.trainers.examples import Examples, Run, TrainingData
from tridep.trainers.lemmas import train_lemmatizer
from tridep.trainers.lexicons import learn_lexicon, look_up_unseen
from tridep.trainers.raw_text import RawText
from tridep.trainers.tagging import train_tagger
from tridep.trainers.tagsets import learn_tagset
from tridep.trainers.treebanks import list_labels
from tridep.trainers.workers import checkpoint

TrainParser = Callable[[TrainingData, Any, Run], Parser]
RAW_BATCH = 500  # sentences


@dataclass(frozen=True)
class Task:
    """What to learn from. `start` is the model to go on from.

    `clusters`, and the sentences that teachers have `taught`, come from the raw text.
    """

    train: list[Sentence]
    dev: list[Sentence]
    gold_tags: bool = False
    raw: RawText | None = None
    start: DependencyAnalyzer | None = None
    clusters: Lexicon | None = None
    taught: Sequence[Sentence] = ()


@dataclass
class Tagged:
    """The stages before the parser, and the data that they give it."""

    lexicon: Lexicon
    tagger: Tagger
    lemmatizer: Lemmatizer | None
    data: TrainingData

    def teach(self, sentences: Sequence[Sentence]) -> TrainingData:
        """The data, with model-labelled sentences beside the treebank's."""
        if not sentences:
            return self.data
        parts = (sentences[i : i + RAW_BATCH] for i in range(0, len(sentences), RAW_BATCH))
        batch = Batch.join([_tag(self.lexicon, self.tagger, part) for part in parts])
        return replace(self.data, taught=Examples.of(batch, sentences, self.data.labels))

    def with_parser(self, parser: Parser) -> DependencyAnalyzer:
        if isinstance(parser, GraphParser):
            parser = replace(parser, calibration=calibrate(parser, self.data.dev))
        labels = self.data.labels
        return DependencyAnalyzer(self.lexicon, self.tagger, self.lemmatizer, parser, labels)


def train_tagging(task: Task, run: Run) -> Tagged:
    start = task.start
    known = start.lexicon if start else task.clusters
    forms, tags = column(task.train, "forms"), tags_of(task.train)
    batch = Batch.spell(forms, map(len, task.train))
    tagset, combinations = learn_tagset(batch, tags, start.tagger.tagset if start else None)
    tagset.mark_combinations(batch, combinations)
    lemmas = column(task.train, "lemmas")
    lemmatizer = train_lemmatizer(forms, lemmas, batch, start.lemmatizer if start else None)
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
    return Tagged(lexicon, tagger, lemmatizer, data)


def train_analyzer(task: Task, train: TrainParser, options: Any, run: Run) -> DependencyAnalyzer:
    if task.clusters is None:
        run = replace(run, preset=run.preset.without_clusters())
    tagged = train_tagging(task, run)
    return tagged.with_parser(train(tagged.teach(task.taught), options, run))


def _tag(lexicon: Lexicon, tagger: Tagger, sentences: Sequence[Sentence]) -> Batch:
    checkpoint()
    batch = lexicon.encode(column(sentences, "forms"), map(len, sentences))
    tagger.predict(batch)
    return batch
